"""The flags that say what a campaign is for, and those that say something of each target."""

from collections.abc import Callable, Mapping
from typing import Annotated, TypeAlias, TypeVar

import typer

from wedge_cli._use.errors import CommandError
from wedge_cli._use.options import names, number_range

_Setting = TypeVar("_Setting")
Range: TypeAlias = tuple[float | None, float | None]

PANEL = "What the campaign is for"

Only = Annotated[
    list[str] | None,
    typer.Option(help="Keep to these labels: aniline=An4,An5. Repeat it for several axes.", rich_help_panel=PANEL),
]
Without = Annotated[
    list[str] | None,
    typer.Option(help="Leave these labels out, as when one has run out: ligand=XPhos.", rich_help_panel=PANEL),
]
Require = Annotated[
    list[str] | None,
    typer.Option(help="What a target must meet: yield=50, or cost=,20. Repeat it for several.", rich_help_panel=PANEL),
]
Target = Annotated[str | None, typer.Option(help="Which target, if the tensor has several.")]


def goals(given: list[str] | None) -> str | dict[str, str] | None:
    """`max`, or `yield=max,cost=min`."""
    return _plain_or_by_target("--goal", _items(given), lambda text: _choice("--goal", text, "max", "min"))


def requirements(given: list[str] | None) -> dict[str, Range] | None:
    if wrong := [text for text in given or () if "=" not in text or text.rpartition("=")[0].endswith(("<", ">"))]:
        raise CommandError(f"--require takes TARGET=LOW,HIGH, as in yield=50, or cost=,20, not {wrong[0]!r}.")
    found = _plain_or_by_target("--require", given or [], lambda text: number_range("--require", text))
    return found if isinstance(found, dict) else None


def goals_line(goals: Mapping[str, str], required: Mapping[str, Range] | None) -> str:
    wishes = [f"{'high' if goal == 'max' else 'low'} {target}" for target, goal in goals.items()]
    for target, ends in (required or {}).items():
        limits = zip(("at least", "at most"), ends, strict=True)
        wishes += [f"{target} {words} {end:g}" for words, end in limits if end is not None]
    return f"Goals: {', '.join(wishes)}"


def bounds(given: list[str] | None) -> Range | dict[str, Range] | None:
    """`0,100`, or `yield=0,100` for each of some targets."""
    return _plain_or_by_target("--bounds", given or [], lambda text: number_range("--bounds", text))


def scale(given: list[str] | None) -> str | dict[str, str] | None:
    """`log`, or `cost=log`."""
    return _plain_or_by_target("--scale", _items(given), lambda text: _choice("--scale", text, "linear", "log"))


def _items(given: list[str] | None) -> list[str]:
    return [item for text in given or () for item in names(text)]


def _choice(flag: str, text: str, *choices: str) -> str:
    if text not in choices:
        raise CommandError(f"{flag} must be {' or '.join(choices)}, not {text!r}.")
    return text


def _plain_or_by_target(
    flag: str, texts: list[str], read: Callable[[str], _Setting]
) -> _Setting | dict[str, _Setting] | None:
    """Of several plain settings the last holds, as with any flag."""
    if not any("=" in text for text in texts):
        return read(texts[-1]) if texts else None
    found = {}
    for text in texts:
        target, _, rest = (part.strip() for part in text.rpartition("="))
        if not target:
            raise CommandError(f"{flag} {text} names no target, though another {flag} does. Give TARGET={rest}.")
        if target in found:
            raise CommandError(f"{flag} names the target {target!r} twice.")
        found[target] = read(rest)
    return found
