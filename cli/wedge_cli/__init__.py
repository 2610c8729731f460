"""The command `wedge`. What is promised is its commands and flags, not these modules."""

from wedge_cli._app import main

__all__ = ["main"]
