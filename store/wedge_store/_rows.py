"""Ids, look-ups and pages: what every table of a tenant's things needs."""

import dataclasses
import re
import secrets
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, RowMapping, Table, select

from wedge_store._errors import NotFoundError, PageTokenError
from wedge_store._records import Page

_ID = re.compile(r"[a-z]+_[0-9a-f]{24}")
_KINDS = {"tensors": "tensor", "plans": "plan", "batches": "batch", "jobs": "job", "keys": "key"}

R = TypeVar("R")


def now() -> datetime:
    return datetime.now(UTC)


def new_id(table: Table) -> str:
    """Ids sort by the time of creation, so an id is also a place in a list."""
    return f"{_KINDS[table.name]}_{time.time_ns() // 1000:014x}{secrets.token_hex(5)}"


def find(connection: Connection, table: Table, id: str, *where: ColumnElement[bool], lock: bool = False) -> RowMapping:
    """The row with this id. With ``lock``, other writers of the row wait until the transaction ends."""
    query = select(table).where(table.c.id == id, *where)
    if _ID.fullmatch(id) and (row := connection.execute(query.with_for_update() if lock else query).mappings().first()):
        return row
    raise NotFoundError(_KINDS[table.name], id)


def page(
    connection: Connection, table: Table, *where: ColumnElement[bool], size: int, token: str | None, newest_first: bool
) -> Page[RowMapping]:
    """One page, by key: rows that come or go in between never shift the others."""
    query = select(table).where(*where).order_by(table.c.id.desc() if newest_first else table.c.id).limit(size + 1)
    if token:
        if not (_ID.fullmatch(token) and token.startswith(_KINDS[table.name])):
            raise PageTokenError("page_token is not from this list. Pass the next_page_token of the previous page.")
        query = query.where(table.c.id < token if newest_first else table.c.id > token)
    rows = list(connection.execute(query).mappings())
    return Page(rows[:size], rows[size - 1]["id"] if len(rows) > size else None)


def to_record(kind: type[R], row: Mapping[Any, Any], **given: Any) -> R:
    """A record whose fields are ``given``, or else the row's columns of the same names."""
    names = [field.name for field in dataclasses.fields(kind) if field.name not in given]  # type: ignore[arg-type]
    return kind(**{name: row[name] for name in names}, **given)
