"""Spending the time on solvers, comparing them on held-out cells, and blending them."""
