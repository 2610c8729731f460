"""How unsure a fit is of each cell. Cells are given as links, their rows in the stacked factors."""

from .base import Moments, Posterior, read_posterior
from .gaussian_process import GaussianProcessPosterior
from .laplace import LaplacePosterior
from .mixture import MixturePosterior
from .samples import SampledPosterior

__all__ = [
    "GaussianProcessPosterior",
    "LaplacePosterior",
    "MixturePosterior",
    "Moments",
    "Posterior",
    "SampledPosterior",
    "read_posterior",
]
