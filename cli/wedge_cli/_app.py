"""The commands, and the one line that an error becomes."""

import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated

import typer

from wedge_cli import _operate
from wedge_cli._use import collect, complete, demo, results, status
from wedge_client import WedgeError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(version("wedge-completion"))
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Tensor completion: which cells to measure, and all the others back."""


_command: Callable[..., None]
for _command in (demo.demo, complete.complete):
    app.command(rich_help_panel="Without a running service")(_command)
for _command in (collect.plan, collect.observe, results.solve, results.predict, results.export, status.status):
    app.command(rich_help_panel="Use a service")(_command)
_operate.register(app)


def main() -> None:
    try:
        sys.exit(app(prog_name="wedge", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except BrokenPipeError:
        sys.exit(1)
    except (WedgeError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        _fail(f"{error.filename}: {error.strerror}." if named and isinstance(error, OSError) else str(error), 1)
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer keeps its usage errors' class private.
            raise
        _fail(error.format_message(), 2)


def _fail(message: str, status: int) -> None:
    if message:
        typer.echo(f"Error: {' '.join(message.split())}", err=True)
    sys.exit(status)
