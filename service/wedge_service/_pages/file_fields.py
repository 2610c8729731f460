"""The readers' options as the fields of a form, so that a new option appears on the pages by itself."""

from dataclasses import dataclass, fields
from typing import Literal, get_args, get_origin, get_type_hints

from wedge_formats import Options


@dataclass(frozen=True)
class FileField:
    """A field with `choices` is a menu, and a list takes an item on each line."""

    description: str
    choices: tuple[str, ...]
    is_list: bool


def file_fields(*without: str) -> dict[str, FileField]:
    hints = get_type_hints(Options, include_extras=True)
    return {
        option.name: _field(*get_args(hints[option.name])) for option in fields(Options) if option.name not in without
    }


def _field(kind: object, description: str) -> FileField:
    kinds = (kind, *get_args(kind))
    literals = tuple(choice for own in kinds if get_origin(own) is Literal for choice in get_args(own))
    is_list = any(get_origin(own) is list for own in kinds)
    return FileField(description, ("true", "false") if bool in kinds else literals, is_list)
