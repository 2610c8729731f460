"""The commands that run and look after a service. Heavy packages are imported only when one of them runs."""

from wedge_cli._operate.commands import register

__all__ = ["register"]
