"""One log format for every process: an event and its fields, as JSON, or as text on a terminal."""

import logging
import sys

import structlog
from structlog.typing import Processor

from wedge_store._settings import Settings

# At lower levels these narrate every message, and some print addresses or signed headers.
_QUIET = ("aiobotocore", "alembic", "botocore", "celery", "filelock", "fsspec", "httpx", "kombu", "numba", "s3fs")


def configure_logging(settings: Settings, process: str) -> None:
    """Send structlog's and the standard library's records to standard error, with the bound context variables."""
    text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    fields: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        lambda _logger, _level, event: {"process": process, **event},
        # Plain tracebacks: the richer kinds print local variables, and with them keys.
        structlog.processors.format_exc_info,
    ]
    plain_text = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback, colors=False)
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=fields, processor=plain_text if text else structlog.processors.JSONRenderer()
        )
    )
    logging.basicConfig(handlers=[handler], level=settings.log_level.upper(), force=True)
    for name in _QUIET:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
    structlog.configure(
        processors=[*fields, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(logging.root.level),
    )
