"""The errors that the library raises on purpose."""


class InvalidInputError(ValueError):
    """The input cannot be used. The message names the cause, the place and the remedy."""


class LimitError(InvalidInputError):
    """The request is well formed, but larger than a stated limit."""


class SolverError(RuntimeError):
    """A solver could not produce a model from these observations. Running it again will not help."""
