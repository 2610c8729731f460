"""The commands, and the one line that an error becomes."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from wedge_cli._start_up import start_quickly
from wedge_cli._terminal import replace_missing_characters
from wedge_cli._use.errors import CommandError, is_refusal

_ALONE, _SERVED, _CHANGE = "Without a running service", "Use a service", "Change what a service holds"
# Each command's module in `_use`, and its panel in the help.
_COMMANDS = {
    "demo": ("demo", _ALONE),
    "complete": ("complete", _ALONE),
    "inspect": ("inspection", _ALONE),
    "plan": ("collect", _SERVED),
    "observe": ("collect", _SERVED),
    "solve": ("results", _SERVED),
    "predict": ("results", _SERVED),
    "best": ("findings", _SERVED),
    "front": ("findings", _SERVED),
    "effects": ("findings", _SERVED),
    "components": ("findings", _SERVED),
    "export": ("results", _SERVED),
    "status": ("status", _SERVED),
    "add-labels": ("change", _CHANGE),
    "describe": ("change", _CHANGE),
    "forbid": ("change", _CHANGE),
    "batches": ("manage", _CHANGE),
    "withdraw": ("manage", _CHANGE),
    "cancel": ("manage", _CHANGE),
    "delete": ("manage", _CHANGE),
}


def build_app(only: str | None = None) -> typer.Typer:
    """All commands, or enough for `only` this one, which then need not wait for the others' imports."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name, (module, panel) in _COMMANDS.items():
        if only in (None, name):
            command = getattr(import_module(f"wedge_cli._use.{module}"), name.replace("-", "_"))
            app.command(name, rich_help_panel=panel)(command)
    if only not in _COMMANDS:
        import_module("wedge_cli._operate").register(app)
    return app


def main() -> None:
    start_quickly()
    replace_missing_characters()
    try:
        sys.exit(_app_for(next(iter(sys.argv[1:]), ""))(prog_name="wedge", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 1)
    except Exception as error:
        if isinstance(error, CommandError) or is_refusal(error):
            _fail(str(error), 1)
        if not hasattr(error, "format_message"):  # Typer keeps its usage errors' class private.
            raise
        _fail(error.format_message(), 2)


def _app_for(word: str) -> typer.Typer:
    """The help, and the answer to a misspelt command, need them all."""
    app = build_app(word)
    known = word in _COMMANDS or word == "--version" or word in getattr(typer.main.get_command(app), "commands", ())
    return app if known else build_app()


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(version("wedge-completion"))
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Tensor completion: which cells to measure, and all the others back."""


def _fail(message: str, status: int) -> None:
    if message:
        typer.echo(f"Error: {' '.join(message.split())}", err=True)
    sys.exit(status)
