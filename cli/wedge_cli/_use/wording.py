"""Messages of the service and the libraries, in the command line's words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from wedge_cli._use import reading
from wedge_cli._use.errors import CommandError, is_refusal

# How messages about batches, plans and jobs name an option, and the flag for it.
_FLAGS = {
    "replace=true": "--replace",
    "avoid_pending=true": "--avoid-pending",
    "avoid_pending": "--avoid-pending",
    "units_axis": "--units-axis",
    "start_job_id": "--start",
    "job_id": "--job",
    "with target or at": "with --target",
    "ask for the front": "run `wedge front`",
    "per or across": "--per or --across",
    "meet require": "meet --require",
    "goals in place of goal": "--goal TARGET=max or TARGET=min",
    "only leaves": "--only leaves",
    "without leaves": "--without leaves",
    "give plate too": "give --plate too",
    "with targets=true": "with --targets-axis, or give several names in --value",
}
_SPELLED = re.compile(
    rf"""(?<!\w)(?:'[^']*'|"[^"]*")|\b(?:{"|".join(_FLAGS)})\b|\b[Tt]he (?P<option>loss|scale) "(?P<choice>\w+)\""""
)
_JSON_EXAMPLE = re.compile(r', as in \{"[^"]*": "max"\}')


def as_flags(message: str) -> str:
    """The message with flags in place of the API's options. A user's text, in quotes, stays as it is."""

    def respell(match: re.Match[str]) -> str:
        return f"--{match['option']} {match['choice']}" if match["option"] else _FLAGS.get(match[0], match[0])

    return _SPELLED.sub(respell, reading.as_flags(_JSON_EXAMPLE.sub("", message)))


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Let a refusal name flags."""
    try:
        yield
    except Exception as error:
        if is_refusal(error):
            raise CommandError(as_flags(str(error))) from None
        raise
