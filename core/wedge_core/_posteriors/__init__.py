"""How unsure a fit is of each cell. Cells are given as links: their rows in the stack of all factors."""

from .base import Moments, Posterior, read_posterior
from .constant import ConstantVariance
from .gaussian_process import GaussianProcessPosterior
from .laplace import LaplacePosterior
from .mixture import MixturePosterior
from .relinked import RelinkedPosterior
from .samples import SampledPosterior
from .train import CommitteePosterior
from .warped import WarpedPosterior

__all__ = [
    "CommitteePosterior",
    "ConstantVariance",
    "GaussianProcessPosterior",
    "LaplacePosterior",
    "MixturePosterior",
    "Moments",
    "Posterior",
    "RelinkedPosterior",
    "SampledPosterior",
    "WarpedPosterior",
    "read_posterior",
]
