"""The one object through which the API, the workers and the command line reach what is stored."""

import time
from typing import Self, TypeVar

from numpy.typing import ArrayLike
from sqlalchemy import exists, select, union, update

from wedge_store._answers import Answers, digest
from wedge_store._attempts import Attempts
from wedge_store._batches import Batches
from wedge_store._blobs import Blobs
from wedge_store._broker import Broker
from wedge_store._database import Database
from wedge_store._errors import UnavailableError
from wedge_store._jobs import Jobs
from wedge_store._keys import Keys
from wedge_store._observed import ObservedCells
from wedge_store._plans import Plans
from wedge_store._records import Earlier, Once, Tensor
from wedge_store._settings import Settings
from wedge_store._tables import BLOB_COLUMNS, installation
from wedge_store._tensors import Tensors
from wedge_store._workers import Workers

R = TypeVar("R")

# Probes come often, and each write to object storage is billed.
_BLOB_CHECK_SECONDS = 5


class Store:
    """Thread-safe; every call blocks. A look-up takes the tenant, and what follows takes the record it returned.

    SQLite is created and migrated on opening. PostgreSQL, which other machines may be using, only with ``migrate``.
    Without ``create``, a missing SQLite file is an error: a mistyped directory must not pass for an empty service.
    """

    def __init__(self, settings: Settings, *, migrate: bool = False, create: bool = True) -> None:
        self.settings = settings
        self.database = database = Database(settings, create=create)
        try:
            database.ensure_schema(migrate=migrate or database.file is not None)
            with database.read() as connection:
                own = connection.execute(select(installation)).one()
            self.blobs = blobs = Blobs(settings, own.id)
            if own.place != digest(blobs.path) and (migrate or blobs.local):
                self._create_place()
        except BaseException:
            database.close()
            raise
        self.broker = Broker(settings)
        self._answers = answers = Answers(database, blobs)
        self._blobs_good_until = 0.0
        self.keys = Keys(database)
        self.tensors = Tensors(database, blobs, answers)
        self.batches = Batches(database, blobs, answers)
        self.plans = Plans(database, blobs, answers, self.batches)
        self._observed = ObservedCells(database, blobs, self.tensors, self.batches)
        self.jobs = Jobs(database, blobs, answers, self.batches, self.broker, settings.max_queued_jobs)
        self.attempts = Attempts(database, blobs, self.tensors, self.batches, settings.lease_seconds)
        self.workers = Workers(database, settings.lease_seconds)

    def observed(self, tensor: Tensor) -> int:
        """The number of distinct cells with a value. The first call after a change reads the new batches."""
        return self._observed.count(tensor)

    def earlier(self, tensor: Tensor, indices: ArrayLike) -> Earlier:
        """What the tensor holds for these cells (N, order), to compare new values with before they are added."""
        return self._observed.earlier(tensor, indices)

    def replay(self, tenant: str, once: Once | None, kind: type[R]) -> R | None:
        """The record first created under this idempotency key, if any.

        Every creating method checks this itself. Ask first to skip costly work, or checks whose outcome has changed.
        """
        return self._answers.replay(tenant, once, kind)

    def check_ready(self) -> None:
        """Raise ``UnavailableError``, naming the part at fault, unless a job could run now."""
        # Jobs run without the broker, only later. One that has never answered is most likely set up wrongly.
        if not self.broker.reached:
            self.broker.check()
        self.database.check()
        if not self.workers.ready_count():
            raise UnavailableError("No worker is ready. One that has just started is still compiling its solvers.")
        if time.monotonic() > self._blobs_good_until:
            self.blobs.check()
            self._blobs_good_until = time.monotonic() + _BLOB_CHECK_SECONDS

    def collect_garbage(self) -> int:
        """Drop what nothing needs any more, and return the number of orphaned blobs among it."""
        self.batches.purge()
        self.workers.expire()
        self._answers.expire(self.settings.idempotency_seconds)
        # Listed before the rows are read: the other order would take a blob whose row commits in between.
        orphans = set(self.blobs.settled())
        with self.database.read() as connection:
            orphans.difference_update(connection.scalars(union(*map(select, BLOB_COLUMNS))))
        self.blobs.discard(orphans)
        return len(orphans)

    def _create_place(self) -> None:
        """Only for a new database. Later, a folder that is missing is a mount that is missing, and must stay so."""
        with self.database.read() as connection:
            if any(connection.scalar(select(exists().where(column.is_not(None)))) for column in BLOB_COLUMNS):
                return
        self.blobs.create()
        with self.database.write() as connection:
            connection.execute(update(installation).values(place=digest(self.blobs.path)))

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
