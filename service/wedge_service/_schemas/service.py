"""What the service says about itself, and about errors."""

from typing import Any

from pydantic import create_model

from wedge_store import Settings

from .fields import Answer, examples


class Problem(Answer):
    """An error, as RFC 9457 lays it out."""

    model_config = examples(
        {
            "type": "about:blank",
            "title": "Not Found",
            "status": 404,
            "detail": "There is no job with the id 'job_1'. Check the id; it may have been deleted.",
            "code": "not_found",
            "request_id": "5f1c0b7e9a2d4c63",
        }
    )

    type: str
    title: str
    status: int
    detail: str
    """The cause, the place and the remedy."""
    code: str
    """The kind of error, for programs, such as `invalid_input` or `queue_full`."""
    request_id: str
    """Finds the request in the service's log."""


class Health(Answer):
    """The answer of a probe that passed."""

    status: str


# Generated clients take a field without a default as a required argument, so later limits must have one.
_FIRST_LIMITS = [
    "body_bytes",
    "file_bytes",
    "unpacked_bytes",
    "json_depth",
    "order",
    "axis_length",
    "labels",
    "rank",
    "plan_entries",
    "batch_entries",
    "predict_entries",
    "slice_cells",
    "export_cells",
    "job_memory_bytes",
    "job_seconds",
    "queued_jobs",
    "requests_per_second",
]
_limits: dict[str, Any] = {
    name: (field.annotation, ... if name.removeprefix("max_") in _FIRST_LIMITS else field.default)
    for name, field in Settings.model_fields.items()
    if name.startswith("max_")
}
Limits = create_model("Limits", __doc__="The limits in force. The setting `WEDGE_<NAME>` changes each.", **_limits)
