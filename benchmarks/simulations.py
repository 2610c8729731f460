"""Test functions of computer experiments. Each takes one array for each parameter."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import wedge_core


@dataclass(frozen=True)
class Simulation:
    """A function on an even grid of `length` coordinates in each of its `ranges`."""

    function: Callable[..., np.ndarray]
    length: int
    ranges: list[tuple[float, float]]

    @property
    def shape(self):
        return (self.length,) * len(self.ranges)

    @property
    def axes(self):
        return [wedge_core.Axis(coordinates=np.linspace(*ends, self.length), continuous=True) for ends in self.ranges]

    def __call__(self, cells):
        return self.function(*(axis.coordinates[rows] for axis, rows in zip(self.axes, cells.T, strict=True)))


def borehole(radius, reach, upper_flow, upper_head, lower_flow, lower_head, length, conductivity):
    """Water flow through a borehole (Harper and Gupta, 1983)."""
    log_ratio = np.log(reach / radius)
    resistance = log_ratio * (1 / upper_flow + 1 / lower_flow) + 2 * length / (radius**2 * conductivity)
    return 2 * np.pi * (upper_head - lower_head) / resistance


def piston(mass, area, volume, spring, pressure, ambient, filling):
    """A piston's cycle time (Kenett and Zacks, 1998)."""
    force, energy = pressure * area + 19.62 * mass - spring * volume / area, pressure * volume * ambient / filling
    stroke = (np.sqrt(force**2 + 4 * spring * energy) - force) / (2 * spring)
    return 2 * np.pi * np.sqrt(mass / (spring + energy / stroke**2))


def friedman(*x):
    """Friedman (1991)."""
    return 10 * np.sin(np.pi * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4]


def robot_arm(*x):
    """The reach of three segments: their angles, and then their lengths."""
    return np.abs(np.sum(np.array(x[3:]) * np.exp(1j * np.cumsum(x[:3], axis=0)), axis=0))


def cantilever(width, thickness, modulus, sideways, downwards):
    return 4e6 / (modulus * width * thickness) * np.hypot(downwards / thickness**2, sideways / width**2)


def damped_spring(mass, stiffness, damping, time):
    decay = damping / (2 * mass)
    return np.exp(-decay * time) * np.cos(np.sqrt(stiffness / mass - decay**2) * time)


_UNIT = (0, 1)
_BOREHOLE = [
    (0.05, 0.15),
    (100, 5e4),
    (63070, 115600),
    (990, 1110),
    (63.1, 116),
    (700, 820),
    (1120, 1680),
    (9855, 12045),
]
_PISTON = [(30, 60), (0.005, 0.02), (0.002, 0.01), (1000, 5000), (9e4, 1.1e5), (290, 296), (340, 360)]

#: Some of the functions that the constants of the train and of its plans were chosen on.
TUNING = {
    "robot arm": Simulation(robot_arm, 20, [(0, np.pi / 2)] * 3 + [(0.3, 1)] * 3),
    "cantilever": Simulation(cantilever, 24, [(2, 4), (2, 4), (2.5e7, 3.3e7), (300, 700), (800, 1200)]),
    "damped spring": Simulation(damped_spring, 32, [(1, 2), (4, 9), (0.1, 1), (0, 4)]),
}
REPORTED = {
    "borehole": Simulation(borehole, 16, _BOREHOLE),
    "piston": Simulation(piston, 20, _PISTON),
    "Friedman": Simulation(friedman, 50, [_UNIT] * 5),
    "basket option": Simulation(lambda *prices: np.maximum(np.mean(prices, axis=0) - 100, 0), 24, [(70, 130)] * 4),
    "Hilbert": Simulation(lambda *x: 1 / (1 + sum(x)), 32, [(0, 31)] * 5),
}
