"""What a solver returns: something that predicts cells, or a subspace."""

from collections.abc import Mapping

from .._runtime.serialization import read_header
from .._types import Array
from .base import Model
from .cp import CPModel
from .subspace import SubspaceModel
from .train import TrainModel
from .tucker import TuckerModel

__all__ = ["CPModel", "Model", "SubspaceModel", "TrainModel", "TuckerModel", "read_model"]

_KINDS: dict[str, type[Model]] = {kind.kind: kind for kind in (CPModel, TuckerModel, TrainModel, SubspaceModel)}


def read_model(arrays: Mapping[str, Array]) -> Model:
    """The model of whichever kind wrote these arrays."""
    return _KINDS[read_header(arrays)["kind"]].from_arrays(arrays)
