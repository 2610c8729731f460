"""The settings that the API and the workers share. Each is read from the variable ``WEDGE_<NAME>``."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

_MIB, _GIB = 2**20, 2**30


class Settings(BaseSettings):
    """Where things are kept, who may come in, and every limit. docs/operation.md describes each."""

    # Addresses hold passwords, so errors and repr() leave them out.
    model_config = SettingsConfigDict(
        env_prefix="WEDGE_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    # Storage. Without an address, records and blobs live in the data directory.
    data_dir: Path = Path("wedge-data")
    database_url: str | None = Field(default=None, repr=False)
    blob_url: str | None = Field(default=None, repr=False)
    blob_options: dict[str, Any] = Field(default_factory=dict, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    queue_name: str = "wedge"

    # Access.
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    require_keys: bool = False
    allow_anonymous: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()

    # Limits.
    max_body_bytes: PositiveInt = 128 * _MIB
    max_file_bytes: PositiveInt = _GIB
    max_unpacked_bytes: PositiveInt = 2 * _GIB
    max_json_depth: PositiveInt = 32
    max_order: PositiveInt = 16
    max_axis_length: int = Field(default=2**31 - 1, ge=1, le=2**31 - 1)
    max_labels: PositiveInt = 1_000_000
    max_rank: PositiveInt = 256
    max_plan_entries: PositiveInt = 20_000_000
    max_batch_entries: PositiveInt = 20_000_000
    max_predict_entries: PositiveInt = 5_000_000
    max_slice_cells: PositiveInt = 5_000_000
    max_export_cells: PositiveInt = 20_000_000
    max_indices: PositiveInt = 64_000_000
    max_request_memory_bytes: PositiveInt = 2 * _GIB
    max_heavy_requests: PositiveInt = 2
    max_job_memory_bytes: PositiveInt = 16 * _GIB
    max_job_seconds: PositiveFloat = 86_400
    max_queued_jobs: PositiveInt = 1000
    max_requests_per_second: PositiveFloat = 1000

    # Jobs and upkeep.
    threads: PositiveInt | None = None
    lease_seconds: PositiveFloat = 20
    checkpoint_seconds: PositiveFloat = 10
    drain_seconds: float = Field(default=5, ge=0)
    storage_seconds: PositiveFloat = 15
    orphan_seconds: PositiveFloat = 3600
    idempotency_seconds: PositiveFloat = 30 * 86_400

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _split(cls, hosts: object) -> object:
        return tuple(hosts.replace(",", " ").split()) if isinstance(hosts, str) else hosts

    def to_environment(self) -> dict[str, str]:
        """The variables from which another process reads these same settings."""
        values = self.model_dump(mode="json", exclude_none=True) | {"allowed_hosts": ",".join(self.allowed_hosts)}
        return {
            f"WEDGE_{name.upper()}": value if isinstance(value, str) else json.dumps(value)
            for name, value in values.items()
        }
