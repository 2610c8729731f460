"""Backup and restore. A backup is itself a data directory, whatever the service that it was taken from runs on."""

import shutil
import tempfile
from pathlib import Path

from sqlalchemy import Connection, delete, insert, select, union, update

from wedge_store._database import DATABASE_FILE
from wedge_store._errors import MissingBlobError, SetupError
from wedge_store._records import JobState
from wedge_store._settings import Settings
from wedge_store._store import Store
from wedge_store._tables import BLOB_COLUMNS, batches, installation, jobs, merges, metadata, tenants, workers

# Merges are made again from the batches.
_TABLES = [table for table in metadata.sorted_tables if table not in (installation, workers, merges)]
_ROWS_AT_ONCE = 500


def back_up(store: Store, destination: Path) -> int:
    """Copy one moment of a store, which may be in use, to a new directory. Return the number of blobs.

    The directory appears only when the copy is complete and every checksum held.
    """
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise SetupError(f"{destination} already exists. Name a new or empty directory for the backup.")
    destination.absolute().parent.mkdir(parents=True, exist_ok=True)
    partial = Path(tempfile.mkdtemp(prefix=".partial-backup-", dir=destination.absolute().parent))
    try:
        with _open_directory(partial) as backup:
            copied: set[str] = set()
            lost = None
            while True:
                with store.database.read(snapshot=True, long=True) as source, backup.database.write() as target:
                    _copy_rows(source, target)
                    needed = _named_blobs(target)
                # A blob may be deleted after the snapshot. Then take another, and copy only what is new in it.
                missing = _copy_blobs(store, backup, needed, copied)
                if missing is None:
                    break
                if missing == lost:
                    raise MissingBlobError(f"The stored file {missing} is missing, so the backup would be incomplete.")
                lost = missing
            backup.blobs.discard(copied - needed)
        partial.replace(destination)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return len(needed)


def restore(backup: Path, store: Store) -> int:
    """Fill an empty store from a backup, whole or not at all. Return the number of blobs."""
    if not (backup / DATABASE_FILE).is_file():
        raise SetupError(f"{backup} is not a backup: it has no {DATABASE_FILE}.")
    with store.database.read() as target:
        _require_empty(target)
    # Opening migrates, and the backup must stay as it is, so a copy of its records is opened.
    with tempfile.TemporaryDirectory() as scratch:
        for file in backup.glob(f"{DATABASE_FILE}*"):
            shutil.copyfile(file, Path(scratch, file.name))
        with (
            _open_directory(Path(scratch), blobs=backup.absolute() / "blobs") as saved,
            saved.database.read() as source,
        ):
            needed = _named_blobs(source)
            if needed and not Path(saved.blobs.path).is_dir():
                raise MissingBlobError(f"The backup is incomplete: the folder {saved.blobs.path} is missing.")
            if missing := _copy_blobs(saved, store, needed, set()):
                raise MissingBlobError(f"The backup is incomplete: the file {missing} is missing.")
            with store.database.write(long=True) as target:
                _require_empty(target)
                _copy_rows(source, target)
    return len(needed)


def _open_directory(directory: Path, blobs: Path | None = None) -> Store:
    # Built without reading the environment, which describes the live service.
    return Store(Settings.model_construct(data_dir=directory, blob_url=str(blobs) if blobs else None))


def _require_empty(connection: Connection) -> None:
    if connection.execute(select(tenants).limit(1)).first():
        raise SetupError("The place to restore into already holds data. Restore into a new directory or database.")


def _copy_rows(source: Connection, target: Connection) -> None:
    for table in reversed(_TABLES):
        target.execute(delete(table))
    for table in _TABLES:
        for rows in source.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE)).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
    target.execute(update(batches).where(batches.c.merged).values(merged=False))
    # Checkpoints are replaced too often to copy, so unfinished jobs start again.
    unfinished = update(jobs).where(jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]))
    target.execute(unfinished.values(state=JobState.QUEUED, worker=None, lease_until=None, checkpoint_blob=None))


def _named_blobs(connection: Connection) -> set[str]:
    kept = (select(column) for column in BLOB_COLUMNS if column is not jobs.c.checkpoint_blob)
    return set(filter(None, connection.scalars(union(*kept))))


def _copy_blobs(source: Store, target: Store, names: set[str], copied: set[str]) -> str | None:
    """Copy the blobs not yet in ``copied``, checking each. Return the first that is missing."""
    for name in sorted(names - copied):
        try:
            target.blobs.write_as(name, source.blobs.read(name))
        except MissingBlobError:
            return name
        copied.add(name)
    return None
