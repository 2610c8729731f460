"""Tenants and their keys."""

import re
import secrets

from sqlalchemy import Connection, insert, select, update

from wedge_store._answers import digest
from wedge_store._database import Database
from wedge_store._errors import SetupError
from wedge_store._records import Key
from wedge_store._rows import new_id, now, to_record
from wedge_store._tables import keys, tenants


def ensure_tenant(database: Database, connection: Connection, tenant: str) -> None:
    connection.execute(database.insert(tenants).values(name=tenant, served_at=0).on_conflict_do_nothing())


class Keys:
    """Only a key's SHA-256 is stored. A key is 256 random bits, so a slow hash would add nothing."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, tenant: str) -> tuple[Key, str]:
        """A new key and its secret, which cannot be had again. The tenant is created if it is new."""
        if not re.fullmatch(r"\w[\w .@+-]{0,99}", tenant):
            raise SetupError("A tenant's name has up to 100 letters, digits, spaces and the signs _ . @ + -.")
        key, secret = Key(new_id(keys), tenant, now(), None), f"wedge_{secrets.token_hex(32)}"
        with self._database.write() as connection:
            ensure_tenant(self._database, connection, tenant)
            connection.execute(insert(keys).values(**vars(key), digest=digest(secret)))
        return key, secret

    def authenticate(self, secret: str) -> str | None:
        """The tenant whose unrevoked key this is."""
        query = select(keys.c.tenant).where(keys.c.digest == digest(secret), keys.c.revoked_at.is_(None))
        with self._database.read() as connection:
            tenant: str | None = connection.scalar(query)
        return tenant

    def revoke(self, id_or_secret: str) -> Key:
        named = keys.c.digest == digest(id_or_secret)
        if id_or_secret.isidentifier():
            named |= keys.c.id == id_or_secret
        with self._database.write() as connection:
            connection.execute(update(keys).where(named, keys.c.revoked_at.is_(None)).values(revoked_at=now()))
            row = connection.execute(select(keys).where(named)).mappings().first()
        if row is None:
            raise SetupError("There is no such key. `wedge keys list` shows the ids.")
        return to_record(Key, row)

    def list(self, tenant: str | None = None) -> list[Key]:
        query = select(keys).order_by(keys.c.id)
        with self._database.read() as connection:
            rows = connection.execute(query.filter_by(tenant=tenant) if tenant else query).mappings()
            return [to_record(Key, row) for row in rows]
