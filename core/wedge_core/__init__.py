"""Tensor completion by wedge sampling: `plan` says which cells to measure, and `complete` predicts all the others."""

from ._bundles import Wedges
from ._cells import distinct_cells
from ._complete import check_job, complete
from ._errors import InvalidInputError, LimitError, SolverError
from ._memory import estimate_memory
from ._models import CPModel, Model, SubspaceModel, TuckerModel
from ._plan import Plan
from ._planning import plan
from ._progress import Progress
from ._result import Diagnostics, Result
from ._trust.verdict import Verdict
from ._validation import check_indices, check_shape

__all__ = [
    "CPModel",
    "Diagnostics",
    "InvalidInputError",
    "LimitError",
    "Model",
    "Plan",
    "Progress",
    "Result",
    "SolverError",
    "SubspaceModel",
    "TuckerModel",
    "Verdict",
    "Wedges",
    "check_indices",
    "check_job",
    "check_shape",
    "complete",
    "distinct_cells",
    "estimate_memory",
    "plan",
]
