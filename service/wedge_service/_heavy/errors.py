"""How a route asks for a child, and how it is turned away."""

from wedge_store import UnavailableError


class HeavyError(Exception):
    """The request needs a child. It will run again there, so this must come before anything is stored."""


class BusyError(UnavailableError):
    """Too many large requests are under way."""

    retry_after = 5

    def __init__(self) -> None:
        super().__init__("The service is busy with other large requests. Try again after the time in Retry-After.")
