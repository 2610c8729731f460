"""Creating a thing at most once for each idempotency key."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter
from sqlalchemy import Connection, delete, select, update

from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import KeyReusedError, StorageFullError, StoreError, UnavailableError
from wedge_store._layouts import read_layout
from wedge_store._records import Json, Once, Tensor
from wedge_store._rows import now
from wedge_store._tables import answers

R = TypeVar("R")


class Answers:
    def __init__(self, database: Database, blobs: Blobs) -> None:
        self._database = database
        self._blobs = blobs

    def replay(self, tenant: str, once: Once | None, kind: type[R]) -> R | None:
        """The record as it was first returned under this key, if any. Lets a repeat skip costly work."""
        if once is None:
            return None
        with self._database.read() as connection:
            return _recall(connection, tenant, once, kind)

    def create(
        self, tenant: str, once: Once | None, kind: type[R], insert: Callable[[Connection], R], blob: str | None = None
    ) -> R:
        """Run ``insert`` and remember its record in one transaction, unless the key already has an answer.

        ``blob`` is the new blob that ``insert`` refers to. It is deleted when that surely did not happen.
        """
        try:
            with self._database.write() as connection:
                first = self._reserve(connection, tenant, once, kind) if once else None
                if first is None:
                    record = insert(connection)
                    if once:
                        connection.execute(update(answers).filter_by(**_key(tenant, once)).values(_columns(record)))
                    if blob:
                        self._blobs.ensure_fresh(blob)
                    return record
        except StoreError as error:
            # A connection lost during COMMIT leaves the outcome unknown, so that blob has to stay.
            if isinstance(error, StorageFullError) or not isinstance(error, UnavailableError):
                self._blobs.discard([blob])
            raise
        self._blobs.discard([blob])
        return first

    def expire(self, seconds: float) -> None:
        with self._database.write() as connection:
            connection.execute(delete(answers).where(answers.c.created_at < now() - timedelta(seconds=seconds)))

    def _reserve(self, connection: Connection, tenant: str, once: Once, kind: type[R]) -> R | None:
        """Take the key, or return its answer. A concurrent repeat waits here until the first one commits."""
        row = _key(tenant, once) | {"fingerprint": _fingerprint(once, kind), "record": {}, "created_at": now()}
        reserve = self._database.insert(answers).values(row).on_conflict_do_nothing().returning(answers.c.key)
        return None if connection.execute(reserve).first() else _recall(connection, tenant, once, kind)


def _recall(connection: Connection, tenant: str, once: Once, kind: type[R]) -> R | None:
    row = connection.execute(select(answers).filter_by(**_key(tenant, once))).first()
    if row is None:
        return None
    if row.fingerprint != _fingerprint(once, kind):
        raise KeyReusedError("This Idempotency-Key was already used for a different request. Send a new key.")
    record: R = _adapter(kind).validate_python(row.record)
    if isinstance(record, Tensor) and not record.axes:
        return cast(R, replace(record, **read_layout(connection, record.id, record.layout)._asdict()))
    return record


def _columns(record: object) -> Json:
    """A tensor is kept without its axes and rules, which its ``layout`` gives again."""
    if isinstance(record, Tensor):
        record = replace(record, axes=(), forbidden=())
    stored = _adapter(type(record)).dump_python(record, mode="json")
    return {"record": stored, "tensor_id": stored.get("tensor_id") or stored.get("tensor", stored)["id"]}


def _key(tenant: str, once: Once) -> dict[str, Any]:
    return {"tenant": tenant, "key": digest(once.key)}


def _fingerprint(once: Once, kind: type) -> str:
    return digest(f"{kind.__name__} {once.fingerprint}")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)
