"""The axes and the size of a model's factors."""

from wedge_core import Model, SubspaceModel, TuckerModel


def factor_modes(model: Model) -> list[int]:
    """The axis that each of a model's factors runs along."""
    return [model.mode] if isinstance(model, SubspaceModel) else list(range(len(model.shape)))


def model_size(model: Model, compact: bool = False) -> int:
    """The numbers in a model. A compact one has only the rows with observations."""
    pairs = zip(factor_modes(model), model.loadings, strict=True)
    size = sum(loading.size if compact else model.shape[mode] * loading.shape[1] for mode, loading in pairs)
    return int(size + (model.core.size if isinstance(model, TuckerModel) else 0))
