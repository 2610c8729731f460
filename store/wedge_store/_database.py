"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import structlog
from filelock import FileLock
from sqlalchemy import URL, ColumnElement, Connection, Double, Table, create_engine, event, exc, inspect, make_url
from sqlalchemy import literal_column as sql
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import ExceptionContext

from wedge_store._errors import SetupError, StorageFullError, UnavailableError
from wedge_store._settings import Settings
from wedge_store._tables import SCHEMA_VERSION

DATABASE_FILE = "wedge.db"
# Writers hold a lock for milliseconds; this long means that something is wrong.
_WAIT_SECONDS = 30
# Emptying SQLite's log holds up all writers, so it waits only this long for the readers.
_CHECKPOINT_SECONDS = 1
# Any constant that other users of the same PostgreSQL database are unlikely to lock.
_MIGRATION_LOCK = 0x7765646765
_POSTGRESQL_DISK_FULL = "53100"
_POSTGRESQL_READ_ONLY = "25006"
# The first with RETURNING.
_OLDEST_SQLITE = (3, 35)

_log = structlog.get_logger()


class Database:
    def __init__(self, settings: Settings, *, create: bool = True) -> None:
        url = _address(settings)
        #: The SQLite file, or None on PostgreSQL.
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        options: dict[str, Any]
        if self.file:
            if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
                raise SetupError(
                    f"This Python uses SQLite {sqlite3.sqlite_version}, and 3.35 or later is needed. "
                    "Use a Python with a later one, or set WEDGE_DATABASE_URL to a PostgreSQL."
                )
            if not (create or self.file.exists()):
                raise SetupError(f"{self.file.parent} holds no service's data. Check --data-dir.")
            self.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            options = {"timeout": _WAIT_SECONDS, "isolation_level": None}
        else:
            # A silent network must not hold its caller for ever.
            options = {"connect_timeout": 10, "tcp_user_timeout": 1000 * _WAIT_SECONDS, "keepalives_idle": 10}
            # Behind a pooler, the next transaction may be on another session, without this one's prepared statements.
            options["prepare_threshold"] = None
        try:
            self._engine = create_engine(
                url,
                connect_args=options,
                pool_size=8,
                max_overflow=16,
                pool_pre_ping=not self.file,
                hide_parameters=True,
            )
        except ImportError as error:
            raise SetupError(
                "PostgreSQL needs its driver: install wedge-completion with the 'cluster' extra."
            ) from error
        if self.file:
            event.listen(self._engine, "connect", _prepare_sqlite)
        else:
            event.listen(self._engine, "handle_error", _leave_if_read_only)
        self._idle_milliseconds = round(1000 * max(settings.lease_seconds, 10))
        # SQLite makes a second writer sleep and poll; a lock hands over at once.
        self._writer = threading.Lock() if self.file else nullcontext()

    @property
    def clock(self) -> ColumnElement[float]:
        """Seconds since 1970 by the database's clock, the only one that all machines share."""
        if self.file:
            return sql("((julianday('now') - 2440587.5) * 86400)", Double())
        return sql("extract(epoch from clock_timestamp())::float8", Double())

    @contextmanager
    def read(self, *, snapshot: bool = False, long: bool = False) -> Iterator[Connection]:
        """A connection for queries. With ``snapshot``, all of them see the same moment. ``long`` is as for writing."""
        with _translated(), self._engine.connect() as connection:
            if not self.file:
                connection.execution_options(isolation_level="REPEATABLE READ" if snapshot else "AUTOCOMMIT")
            if snapshot:
                self._begin(connection, "BEGIN", long)
            yield connection

    @contextmanager
    def write(self, *, long: bool = False) -> Iterator[Connection]:
        """A transaction that is durable once the block ends. Unless it is ``long``, it may not pause for a lease."""
        with _translated(), self._writer, self._engine.begin() as connection:
            self._begin(connection, "BEGIN IMMEDIATE", long)
            yield connection

    def check(self) -> None:
        """Raise if PostgreSQL takes no writes now."""
        if not self.file:
            with self.read() as connection:
                connection.exec_driver_sql("DELETE FROM workers WHERE false")

    def empty_log(self) -> None:
        """SQLite's write-ahead log still holds deleted rows. Empty it, unless a long read such as a backup needs it."""
        if not self.file:
            return
        with (
            suppress(sqlite3.OperationalError),
            self._writer,
            closing(sqlite3.connect(self.file, timeout=_CHECKPOINT_SECONDS)) as connection,
        ):
            _prepare_sqlite(connection, None)
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that can say what to do on a conflict."""
        return sqlite.insert(table) if self.file else postgresql.insert(table)

    def version(self) -> str | None:
        with self.read() as connection:
            if not inspect(connection).has_table("alembic_version"):
                return None
            version: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
            return version

    def ensure_schema(self, *, migrate: bool) -> None:
        version = self.version()
        if version == SCHEMA_VERSION:
            return
        if version is not None and version > SCHEMA_VERSION:
            raise SetupError(
                f"The database has format {version}, and this release reads up to {SCHEMA_VERSION}. "
                "Upgrade wedge-completion."
            )
        if not migrate:
            raise SetupError("The database is empty or has an older format. Run `wedge migrate` first.")
        self.migrate()

    def migrate(self) -> None:
        """Bring the schema up to date, whole or not at all. Several processes may try at once."""
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", "wedge_store:_migrations")
        with self.write(long=True) as connection:
            if not self.file:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            config.attributes["connection"] = connection
            command.upgrade(config, "head")

    def close(self) -> None:
        self._engine.dispose()

    def _begin(self, connection: Connection, on_sqlite: str, long: bool) -> None:
        """A frozen process must not hold its locks for ever. Poolers pass on no such setting for a whole session."""
        if self.file:
            connection.exec_driver_sql(on_sqlite)
            return
        idle = 0 if long else self._idle_milliseconds
        connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = {idle}")
        if long:
            connection.exec_driver_sql("SET LOCAL statement_timeout = 0")


def _address(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.data_dir / DATABASE_FILE))
    try:
        url = make_url(settings.database_url)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise SetupError("WEDGE_DATABASE_URL must look like postgresql://user:password@host/name or sqlite:///path.")


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    if connection.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
        # Switching a new file to WAL does not wait for other processes as transactions do.
        with FileLock(connection.execute("PRAGMA database_list").fetchone()[2] + ".lock"):
            connection.execute("PRAGMA journal_mode = WAL")
    # With less than FULL, a power cut can undo a commit that was acknowledged.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")  # On macOS, fsync alone leaves data in the drive's cache.
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = ON")  # Otherwise deleted labels stay in the file's free pages.


def _leave_if_read_only(context: ExceptionContext) -> None:
    """After a failover, the open connections lead to the standby, and only new ones to the primary."""
    if getattr(context.original_exception, "sqlstate", None) == _POSTGRESQL_READ_ONLY:
        context.is_disconnect = True


@contextmanager
def _translated() -> Iterator[None]:
    """Turn the drivers' errors into the store's. Their text names hosts, so it goes to the log only."""
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError) as error:
        passing = isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError)
        if not (passing or getattr(error, "connection_invalidated", False)):
            raise
        cause = getattr(error, "orig", error)
        _log.warning("database error", cause=str(cause))
        code = getattr(cause, "sqlite_errorcode", None) or getattr(cause, "sqlstate", None)
        if code in (sqlite3.SQLITE_FULL, _POSTGRESQL_DISK_FULL):
            raise StorageFullError from error
        if code in (sqlite3.SQLITE_READONLY, _POSTGRESQL_READ_ONLY):
            raise UnavailableError("The service's database is read-only, so nothing was stored. Try again.") from error
        raise UnavailableError("The service's database is not available. Try again shortly.") from error
