"""Acquisition functions, which score candidate cells from a posterior, and the greedy batches built on them."""

from collections.abc import Callable

import numpy as np

from .._posteriors.belief import Belief
from .._types import Floats, Ints

# β of the upper confidence bound, in standard deviations. A higher one explores more.
_EXPLORATION = 2.0
# A cell with less than this share of its variance left is known: conditioning on it would divide by rounding error.
_MIN_VARIANCE_SHARE = 1e-9
# Added to each variance, as a share of the largest, so that noise-free cells do not divide by zero.
_JITTER = 1e-12
# Scores that differ by at most this many units in the last place are tied.
_TIE_ULPS = 8


def upper_confidence_bound(mean: Floats, variance: Floats, sign: float) -> Floats:
    """UCB = sign · μ + β σ for each cell (Srinivas et al., 2010). `sign` is 1 to maximise and -1 to minimise."""
    return np.asarray(sign * mean + _EXPLORATION * np.sqrt(variance.clip(0)))


def variance_reduction(cross_covariance: Floats, measurement_variance: Floats) -> Floats:
    """The variance that measuring candidate c removes from the reference cells r: Σ_r cov(c, r)² / (σ_c² + noise).

    This is the criterion of Cohn (1996), also called ALC.

    Args:
        cross_covariance: Shape (candidates, references).
        measurement_variance: σ_c² + noise, shape (candidates,).
    """
    return np.asarray(np.einsum("cr,cr->c", cross_covariance, cross_covariance) / measurement_variance)


class Believer:
    """The kriging believer: a chosen cell is taken as measured at its mean (Ginsbourger, Le Riche and Carraro, 2010).

    That leaves the means as they are, and lowers the variances by one step of a pivoted Cholesky factorisation of the
    covariance K: L_t = (K[pivot] - Σ_{s<t} L_s[pivot] L_s) / √(σ²[pivot] + noise), and σ² ← σ² - L_t².
    """

    def __init__(self, posterior: Belief) -> None:
        self._posterior, self.variance = posterior, posterior.variance
        self._cholesky = np.zeros((0, len(self.variance)))

    def measure(self, pivot: int) -> Floats:
        """Lower `variance`, and return L_t."""
        posterior, variance = self._posterior, self.variance
        if variance[pivot] <= _MIN_VARIANCE_SHARE * posterior.variance[pivot]:
            return np.zeros(len(variance))
        covariance = posterior.covariance(pivot) - self._cholesky[:, pivot] @ self._cholesky
        column = _cholesky_column(covariance, variance, variance[pivot] + posterior.noise)
        self._cholesky, self.variance = np.vstack([self._cholesky, column]), (variance - column**2).clip(0)
        return column


def kriging_believer_batch(
    posterior: Belief, acquisition: Callable[[Floats, Floats], Floats], count: int, pending: int = 0
) -> Ints:
    """The positions of `count` of the posterior's cells, each with the best `acquisition(mean, variance)` in turn.

    Its first `pending` cells have been chosen already.
    """
    believer, chosen = Believer(posterior), list(range(pending))
    for position in chosen:
        believer.measure(position)
    for _ in range(count):
        scores = acquisition(posterior.mean, believer.variance)
        scores[chosen] = -np.inf
        chosen.append(_first_best(scores))
        believer.measure(chosen[-1])
    return np.array(chosen[pending:], np.int64)


def variance_reduction_batch(posterior: Belief, candidate_count: int, count: int) -> Ints:
    """The positions of `count` candidates, each with the best `variance_reduction` once those before are measured.

    The first `candidate_count` of the posterior's cells are the candidates, and the others the reference cells.
    """
    largest_variance = float(posterior.variance.max()) or 1.0
    covariance = np.stack([posterior.covariance(position) for position in range(candidate_count)])
    covariance /= largest_variance
    variance = posterior.variance / largest_variance
    chosen: list[int] = []
    for _ in range(count):
        measurement_variance = covariance.diagonal().clip(0) + posterior.noise / largest_variance + _JITTER
        scores = variance_reduction(covariance[:, candidate_count:], measurement_variance)
        scores[chosen] = -np.inf
        pivot = int(scores.argmax())
        chosen.append(pivot)
        # Condition on the pivot: K ← K - L Lᵀ.
        column = _cholesky_column(covariance[pivot], variance, measurement_variance[pivot])
        covariance -= np.outer(column[:candidate_count], column)
        variance = (variance - column**2).clip(0)
    return np.array(chosen, np.int64)


def _first_best(scores: Floats) -> int:
    """The first of the highest scores. Unseen indices are interchangeable, and rounding must not choose among them."""
    best = scores.max()
    return int(np.argmax(scores >= best - _TIE_ULPS * np.spacing(abs(best))))


def _cholesky_column(covariance: Floats, variance: Floats, measurement_variance: float) -> Floats:
    """L = cov(pivot, ·) / √(σ²[pivot] + noise). Measuring the pivot lowers each cell's `variance` by L².

    No cell can lose more variance than it has. An approximate covariance may be slightly indefinite and break that
    bound, and the excess would be squared at every later step, so L is clipped to it.
    """
    deviation = np.sqrt(variance.clip(0))
    return np.asarray(np.clip(covariance / np.sqrt(measurement_variance), -deviation, deviation))
