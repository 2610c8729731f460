"""``wedge serve``, ``api``, ``worker``, ``migrate``, ``check``, ``keys``, ``backup`` and ``restore``."""

import json
import signal
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

if TYPE_CHECKING:
    from wedge_store import Settings, Store

DataDir = Annotated[Path | None, typer.Option(help="Where records and arrays are kept.", show_default="wedge-data")]
Host = Annotated[str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="0 takes a free port.", show_default="8000")]
RequireKeys = Annotated[bool, typer.Option("--require-keys", help="Every request needs a key: see `wedge keys`.")]
AllowAnonymous = Annotated[bool, typer.Option("--allow-anonymous", help="Listen beyond loopback even without keys.")]

_PANEL = "Run a service"


def register(app: typer.Typer) -> None:
    for command in (serve, api, worker, migrate, check, backup, restore):
        app.command(rich_help_panel=_PANEL)(command)
    keys = typer.Typer(help="Create, list and revoke tenants' keys.", no_args_is_help=True)
    keys.command("create")(create_key)
    keys.command("list")(list_keys)
    keys.command("revoke")(revoke_key)
    app.add_typer(keys, name="keys", rich_help_panel=_PANEL)


def serve(
    port: Port = None,
    data_dir: DataDir = None,
    host: Host = None,
    require_keys: RequireKeys = False,
    allow_anonymous: AllowAnonymous = False,
    workers: Annotated[int, typer.Option(min=1, help="Jobs that run at once. They share the cores.")] = 1,
    private_to: Annotated[
        int | None, typer.Option(hidden=True, help="For Client.local(): serve the process with this id until it ends.")
    ] = None,
) -> None:
    """Run the API, a worker and a broker on this machine, until SIGTERM or Ctrl-C."""
    signals: list[int] = []
    for stop in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:  # As under nohup.
            signal.signal(stop, lambda number, _: signals.append(number))

    if private_to is not None:
        _serve_privately(private_to, data_dir, signals)
        return

    from wedge_cli._operate.supervisor import TICK_SECONDS, Supervisor

    flags = {"port": port, "host": host, "require_keys": require_keys, "allow_anonymous": allow_anonymous}
    with _settings("serve", data_dir=data_dir, **flags) as settings, Supervisor(settings, workers) as service:
        announced = False
        while not signals:
            service.tend()
            if not announced and (announced := service.answering()):
                typer.echo(f"Listening on {service.url}")
            time.sleep(TICK_SECONDS)


def _serve_privately(owner_id: int, data_dir: Path | None, signals: list[int]) -> None:
    """The owner is watched by its id. A pipe would stay open in the processes that it has forked."""
    import psutil

    from wedge_cli._operate.supervisor import TICK_SECONDS
    from wedge_cli._operate.temporary import temporary_service
    from wedge_client import UnavailableError

    try:
        with suppress(psutil.NoSuchProcess):
            owner = psutil.Process(owner_id)
            with temporary_service(data_dir) as url:
                typer.echo(f"Listening on {url}")
                while not signals and owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(TICK_SECONDS)
    except (UnavailableError, OSError) as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None


def api(
    port: Port = None,
    data_dir: DataDir = None,
    host: Host = None,
    require_keys: RequireKeys = False,
    allow_anonymous: AllowAnonymous = False,
) -> None:
    """Run the API alone. WEDGE_DATABASE_URL, WEDGE_BROKER_URL and WEDGE_BLOB_URL say what it uses."""
    from wedge_cli._operate.api import bind, run_api, url_of
    from wedge_store import Store, celery_app

    flags = {"port": port, "host": host, "require_keys": require_keys, "allow_anonymous": allow_anonymous}
    with _settings("api", data_dir=data_dir, **flags) as settings, bind(settings) as bound:
        # Wrong settings should end in one line here, not in the server's traceback.
        celery_app(settings)
        Store(settings).close()
        typer.echo(f"Listening on {url_of(bound)}")
        run_api(settings, bound)


def worker(data_dir: DataDir = None) -> None:
    """Run one worker alone, with the same settings as the API."""
    from wedge_worker import run_worker

    with _settings("worker", data_dir=data_dir) as settings:
        run_worker(settings)


def migrate(data_dir: DataDir = None) -> None:
    """Create or update the database's tables, and for a new database the folder or bucket for arrays."""
    with _store(data_dir, migrate=True) as store:
        store.blobs.check()
        typer.echo(f"The database is up to date (format {store.database.version()}).")


def check(
    part: Annotated[Literal["api", "worker"], typer.Argument(help="What should be running on this host.")],
    port: Port = None,
    data_dir: DataDir = None,
) -> None:
    """Exit with 0 if the API or a worker is alive here: a container's health check."""
    import httpx

    from wedge_store import Store, UnavailableError

    with _settings("command", data_dir=data_dir, port=port) as settings:
        if part == "worker":
            with Store(settings, create=False) as store:
                alive = any(name.rpartition("-")[0] == socket.gethostname() for name in store.workers.names())
        else:
            try:
                alive = httpx.get(f"http://127.0.0.1:{settings.port}/healthz", trust_env=False).is_success
            except httpx.TransportError:
                alive = False
        if not alive:
            raise UnavailableError(f"No {part} is alive on this host.")


def backup(
    destination: Annotated[Path, typer.Argument(help="A new or empty directory.")], data_dir: DataDir = None
) -> None:
    """Copy everything to a directory, checking each file. The service may keep running."""
    import wedge_store

    with _store(data_dir, existing=True) as store:
        typer.echo(f"Saved the records and {wedge_store.back_up(store, destination):,} files in {destination}.")


def restore(
    source: Annotated[Path, typer.Argument(help="A directory that `wedge backup` wrote.")], data_dir: DataDir = None
) -> None:
    """Fill a new data directory or an empty database from a backup."""
    import wedge_store

    with _store(data_dir, migrate=True) as store:
        typer.echo(f"Restored the records and {wedge_store.restore(source, store):,} files.")


def create_key(
    tenant: Annotated[str, typer.Argument(help="Whose key it is. A new name makes a new tenant.")],
    data_dir: DataDir = None,
) -> None:
    """Print a new key. It is stored hashed and cannot be shown again."""
    with _store(data_dir) as store:
        key, secret = store.keys.create(tenant)
    typer.echo(f"Created {key.id} for {tenant}. Keep the next line: it cannot be shown again.", err=True)
    typer.echo(secret)


def list_keys(
    tenant: Annotated[str | None, typer.Argument(help="Only this tenant's keys.")] = None,
    data_dir: DataDir = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """List the keys' ids, tenants and dates."""
    with _store(data_dir, existing=True) as store:
        keys = store.keys.list(tenant)
    if as_json:
        typer.echo(json.dumps([vars(key) for key in keys], default=lambda moment: moment.isoformat()))
        return
    for key in keys:
        revoked = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
        typer.echo(f"{key.id}  created {key.created_at:%Y-%m-%d}  {revoked:18}  {key.tenant}")


def revoke_key(
    key: Annotated[str, typer.Argument(help="The id that `wedge keys list` shows, or the key itself.")],
    data_dir: DataDir = None,
) -> None:
    """Make a key useless from now on. Its tenant's data stays."""
    with _store(data_dir, existing=True) as store:
        typer.echo(f"Revoked {store.keys.revoke(key).id}.")


@contextmanager
def _settings(process: str, **flags: Any) -> Iterator["Settings"]:
    """The environment's settings with the given flags on top. What the operator can put right ends in one line."""
    from pydantic import ValidationError
    from pydantic_settings import SettingsError

    from wedge_store import Settings, StoreError, configure_logging

    try:
        try:
            settings = Settings(
                **{name: flag for name, flag in flags.items() if flag is not None and flag is not False}
            )
        except ValidationError as invalid:
            problems = (f"WEDGE_{str(problem['loc'][0]).upper()}: {problem['msg']}." for problem in invalid.errors())
            raise SettingsError(" ".join(problems)) from None
        configure_logging(settings, process)
        yield settings
    except (StoreError, SettingsError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None


@contextmanager
def _store(data_dir: Path | None, *, migrate: bool = False, existing: bool = False) -> Iterator["Store"]:
    from wedge_store import Store

    with (
        _settings("command", data_dir=data_dir) as settings,
        Store(settings, migrate=migrate, create=not existing) as store,
    ):
        yield store
