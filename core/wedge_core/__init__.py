"""Tensor completion by wedge sampling: `plan` says which cells to measure, and `complete` predicts all the others."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._best import Best, best
    from ._complete import complete
    from ._data.axes import Axis, check_axes
    from ._data.cells import distinct_cells
    from ._data.constraints import Forbidden
    from ._data.validation import check_indices, check_shape
    from ._data.wedges import Wedges
    from ._effects import AxisEffect, Effects, PairEffect, effects
    from ._errors import InvalidInputError, LimitError, SolverError
    from ._front import Front, front
    from ._job_options import check_job
    from ._models import CPModel, Model, SubspaceModel, TrainModel, TuckerModel
    from ._models.components import Components
    from ._plan import Plan
    from ._planning import plan
    from ._posteriors.belief import Belief
    from ._result import Diagnostics, Group, Result, load
    from ._runtime.progress import Progress
    from ._solvers.memory import estimate_memory
    from ._verdict import Verdict

__all__ = [
    "Axis",
    "AxisEffect",
    "Belief",
    "Best",
    "CPModel",
    "Components",
    "Diagnostics",
    "Effects",
    "Forbidden",
    "Front",
    "Group",
    "InvalidInputError",
    "LimitError",
    "Model",
    "PairEffect",
    "Plan",
    "Progress",
    "Result",
    "SolverError",
    "SubspaceModel",
    "TrainModel",
    "TuckerModel",
    "Verdict",
    "Wedges",
    "best",
    "check_axes",
    "check_indices",
    "check_job",
    "check_shape",
    "complete",
    "distinct_cells",
    "effects",
    "estimate_memory",
    "front",
    "load",
    "plan",
]

# A module is imported when one of its names is first used, so checking input loads neither Numba nor SciPy.
_MODULES = {
    "_data.axes": ("Axis", "check_axes"),
    "_posteriors.belief": ("Belief",),
    "_best": ("Best", "best"),
    "_effects": ("AxisEffect", "Effects", "PairEffect", "effects"),
    "_front": ("Front", "front"),
    "_data.wedges": ("Wedges",),
    "_data.cells": ("distinct_cells",),
    "_complete": ("complete",),
    "_job_options": ("check_job",),
    "_models.components": ("Components",),
    "_errors": ("InvalidInputError", "LimitError", "SolverError"),
    "_data.constraints": ("Forbidden",),
    "_solvers.memory": ("estimate_memory",),
    "_models": ("CPModel", "Model", "SubspaceModel", "TrainModel", "TuckerModel"),
    "_plan": ("Plan",),
    "_planning": ("plan",),
    "_runtime.progress": ("Progress",),
    "_result": ("Diagnostics", "Group", "Result", "load"),
    "_verdict": ("Verdict",),
    "_data.validation": ("check_indices", "check_shape"),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
