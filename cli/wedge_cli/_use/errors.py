"""The errors that end a command with one line."""

import sys

_REFUSALS = {"wedge_client": ("WedgeError",), "wedge_core": ("InvalidInputError", "SolverError")}


class CommandError(Exception):
    """The command cannot go on. The message names the cause and the remedy."""


def is_refusal(error: Exception) -> bool:
    """Whether a package raised this on purpose. One that is not loaded raised nothing, and stays unloaded."""
    loaded = [(sys.modules[package], names) for package, names in _REFUSALS.items() if package in sys.modules]
    return any(isinstance(error, getattr(package, name)) for package, names in loaded for name in names)
