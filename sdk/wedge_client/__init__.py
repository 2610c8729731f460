"""The client of a wedge-completion service, for NumPy arrays and data frames.

`wedge_client.generated` has one function for each route of the API, sync and async.
"""

from ._axes import Axis
from ._client import Client
from ._errors import (
    AuthenticationError,
    ConflictError,
    InvalidInputError,
    JobFailedError,
    LimitError,
    NotFoundError,
    UnavailableError,
    WedgeError,
)
from ._findings import Best, Components, Front
from ._job import Job
from ._plan import Plan
from ._progress import Progress
from ._slice import Slice
from ._tensor import Tensor

__all__ = [
    "AuthenticationError",
    "Axis",
    "Best",
    "Client",
    "Components",
    "ConflictError",
    "Front",
    "InvalidInputError",
    "Job",
    "JobFailedError",
    "LimitError",
    "NotFoundError",
    "Plan",
    "Progress",
    "Slice",
    "Tensor",
    "UnavailableError",
    "WedgeError",
]
