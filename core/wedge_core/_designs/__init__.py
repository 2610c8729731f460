"""The sampling designs. Each takes a `Request`, adds cells to a `PlanBuilder` and returns a `Plan`.

`registry` lists them. A "row" of an axis is one of its indices: a row of that axis's unfolding.
"""
