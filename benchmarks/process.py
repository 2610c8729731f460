"""A plain Gaussian process on a table's indices, as a rival that needs only SciPy.

The kernel is a product over the axes. Each factor is a constant, plus a Matérn 3/2 kernel of the distance between the
indices, plus a term for equal indices. Their weights, the lengths and the noise maximise the marginal likelihood.
"""

import math

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize


def process(shape, cells, values, wanted, seed):
    mean, spread = values.mean(), values.std()
    standard = (values - mean) / spread
    start = np.log([own for length in shape for own in (0.5, 0.3, 0.2, length / 3)] + [0.1])
    settings = {"jac": True, "method": "L-BFGS-B", "bounds": [(-12, 7)] * len(start)}
    best = minimize(_loss, start, (shape, cells, standard), options={"maxfun": 60, "ftol": 1e-6}, **settings).x
    parts = _parts(best, shape)
    covariance = math.prod(_factors(parts, cells, cells)) + np.exp(best[-1]) * np.eye(len(cells))
    return mean + spread * math.prod(_factors(parts, wanted, cells)) @ cho_solve(cho_factor(covariance), standard)


def log_process(shape, cells, values, wanted, seed):
    return np.exp(process(shape, cells, np.log(values), wanted, seed))


def _parts(logs, shape):
    """For each axis, its kernel's derivatives by the logarithms of the four parameters. The first three sum to it."""
    parts = []
    for n, (constant, smooth, equal, length) in zip(shape, np.exp(logs[:-1]).reshape(-1, 4), strict=True):
        distance = np.abs(np.arange(n) - np.arange(n)[:, None]) / length
        decay = smooth * np.exp(-distance)
        parts.append(
            np.stack([np.full((n, n), constant), (1 + distance) * decay, equal * np.eye(n), distance**2 * decay])
        )
    return parts


def _factors(parts, rows, columns):
    return [own[:3].sum(axis=0)[rows[:, axis]][:, columns[:, axis]] for axis, own in enumerate(parts)]


def _loss(logs, shape, cells, values):
    """The negative logarithm of the marginal likelihood, and its gradient."""
    parts, noise, identity = _parts(logs, shape), np.exp(logs[-1]), np.eye(len(cells))
    factors = _factors(parts, cells, cells)
    signal = math.prod(factors)
    root = cho_factor(signal + noise * identity)
    weights = cho_solve(root, values)
    slope, gradient = (cho_solve(root, identity) - np.outer(weights, weights)) / 2, []
    for axis, (own, factor) in enumerate(zip(parts, factors, strict=True)):
        members = np.eye(shape[axis])[cells[:, axis]]
        gradient.extend(np.tensordot(own, members.T @ (slope * signal / factor) @ members))
    return values @ weights / 2 + np.log(root[0].diagonal()).sum(), np.array([*gradient, noise * slope.trace()])
