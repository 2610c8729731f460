"""`wedge add-labels`, `wedge describe` and `wedge forbid`."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from wedge_cli._use import knowledge, options
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import axes_of
from wedge_cli._use.output import axis_lines, left_out_line, rule_lines, shape_text, show
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client, Tensor
from wedge_formats import Axis, quote


def add_labels(
    tensor: options.TensorId,
    labels: Annotated[
        str,
        typer.Argument(help=f"ligand=RuPhos,JohnPhos, or hour=3 for 3 more indices without labels. {options.QUOTING}"),
    ],
    coordinates: options.Coordinates = None,
    features: options.Features = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Append labels to an axis. One that has coordinates or features needs those of the new labels."""
    target = Client(url, key=key).tensor(tensor)
    axes = axes_of(target)
    number, rest = knowledge.assignment(axes, "add-labels", labels, "LABEL,LABEL")
    name, new = axes[number].name, None if axes[number].labels is None else tuple(options.names(rest))
    if new is None and not rest.isdecimal():
        raise CommandError(f"Axis {quote(name)} has no labels. Give the number of indices to add, as in {name}=3.")
    added = Axis(name, int(rest) if new is None else len(new), new)
    described = knowledge.descriptions([added], coordinates, features).get(0, {})
    with options_as_flags():
        target.add_labels(number, new, count=added.size if new is None else None, **described)
    listed = ", ".join(map(quote, new)) if new else f"{added.size:,} indices"
    show(
        as_json,
        target.info.to_dict(),
        f"Added to {name}: {listed}",
        f"Tensor: {target.id} ({shape_text(target.shape)})",
    )


def describe(
    tensor: options.TensorId,
    coordinates: options.Coordinates = None,
    continuous: options.Continuous = None,
    features: options.Features = None,
    value: Annotated[str | None, typer.Option(help="What the values are, such as yield.")] = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Give a tensor's axes coordinates or features, make them continuous, or name its values."""
    if not (coordinates or features or continuous or value):
        raise CommandError("Give --coordinates or --features, --continuous or --value. `wedge status` shows a tensor.")
    target = Client(url, key=key).tensor(tensor)
    tell(target, coordinates, features, continuous, None)
    if value:
        target.name_values(value)
    show(as_json, target.info.to_dict(), *axis_lines(target))


def forbid(
    tensor: options.TensorId,
    rules: Annotated[
        list[str] | None,
        typer.Argument(help=f"Rules to add, such as solvent=water,base=NaH,KH. {options.QUOTING}"),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Remove the earlier rules.")] = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Say which cells cannot exist: those that match every axis of one rule. Lists the rules."""
    target = Client(url, key=key).tensor(tensor)
    left_out = _add_rules(target, rules, keep=not clear) if rules or clear else None
    lines = rule_lines(target) or ["No cell is forbidden."]
    show(as_json, target.info.to_dict() | {"forbidden_values": left_out}, *lines, left_out_line(left_out or 0))


def tell(
    tensor: Tensor,
    coordinates: list[str] | None,
    features: list[str] | None,
    continuous: list[str] | None,
    rules: list[str] | None,
) -> None:
    """Store what the flags say about a tensor."""
    with options_as_flags():
        for number, described in knowledge.descriptions(axes_of(tensor), coordinates, features, continuous).items():
            tensor.describe_axis(number, **described)
    if rules:
        _add_rules(tensor, rules, keep=True)


def _add_rules(tensor: Tensor, texts: list[str] | None, *, keep: bool) -> int:
    """Returns how many measured values the rules leave out."""
    axes = axes_of(tensor)
    rules: list[Mapping[Any, object]] = [
        *(tensor.forbidden if keep else ()),
        *(
            {axes[number].name: axes[number].labels_at(indices) for number, indices in rule.items()}
            for rule in knowledge.rules(axes, texts)
        ),
    ]
    return tensor.forbid(list({json.dumps(rule, sort_keys=True): rule for rule in rules}.values()))
