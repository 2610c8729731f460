"""Everything the service keeps: records in SQL, arrays in blobs, and the job queue's state changes.

Internal to wedge-completion; what is promised is the stored format, not these names.
"""

from wedge_store._attempts import Claim, Inputs
from wedge_store._backup import back_up, restore
from wedge_store._broker import WAKE_TASK, Broker, celery_app
from wedge_store._errors import (
    ChangedError,
    ConflictError,
    CorruptBlobError,
    KeyReusedError,
    NotFoundError,
    PageTokenError,
    QueueFullError,
    SetupError,
    StorageFullError,
    StoreError,
    UnavailableError,
)
from wedge_store._logging import configure_logging
from wedge_store._pieces import Corrections, Part, Piece
from wedge_store._records import (
    DEFAULT_TENANT,
    Axis,
    Batch,
    Earlier,
    Imported,
    Job,
    JobState,
    Key,
    Observations,
    Once,
    Page,
    Plan,
    Rules,
    Tensor,
)
from wedge_store._settings import Settings
from wedge_store._store import Store

__all__ = [
    "DEFAULT_TENANT",
    "WAKE_TASK",
    "Axis",
    "Batch",
    "Broker",
    "ChangedError",
    "Claim",
    "ConflictError",
    "Corrections",
    "CorruptBlobError",
    "Earlier",
    "Imported",
    "Inputs",
    "Job",
    "JobState",
    "Key",
    "KeyReusedError",
    "NotFoundError",
    "Observations",
    "Once",
    "Page",
    "PageTokenError",
    "Part",
    "Piece",
    "Plan",
    "QueueFullError",
    "Rules",
    "Settings",
    "SetupError",
    "StorageFullError",
    "Store",
    "StoreError",
    "Tensor",
    "UnavailableError",
    "back_up",
    "celery_app",
    "configure_logging",
    "restore",
]
