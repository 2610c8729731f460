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
}
_SPELLED = re.compile(
    rf"""(?<!\w)(?:'[^']*'|"[^"]*")|\b(?:{"|".join(_FLAGS)})\b|\b[Tt]he (?P<option>loss|scale) "(?P<choice>\w+)\""""
)


def as_flags(message: str) -> str:
    """The message with flags in place of the API's options. A user's text, in quotes, stays as it is."""

    def respell(match: re.Match[str]) -> str:
        return f"--{match['option']} {match['choice']}" if match["option"] else _FLAGS.get(match[0], match[0])

    return _SPELLED.sub(respell, reading.as_flags(message))


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Let a refusal name flags."""
    try:
        yield
    except Exception as error:
        if is_refusal(error):
            raise CommandError(as_flags(str(error))) from None
        raise
