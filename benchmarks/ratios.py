"""A table of pairs of measurements, each with a target for its ratio."""

from .harness import met


class Ratios:
    def __init__(self):
        self.rows = []

    def add(self, title, pair, target, at_least=False, unit="s"):
        value = pair[0] / pair[1]
        holds = value >= target if at_least else value <= target
        shown = [f"{own:.3g} {unit}" for own in pair]
        self.rows.append([title, *shown, value, f"{'≥' if at_least else '≤'} {target}", met(holds)])

    def publish(self, bench, name):
        bench.table(name, ["What is compared", "First", "Second", "Ratio", "Target", "Met"], self.rows)
