"""The steps of `wedge complete`: read, fit and write. The numerics load only once the file has been read."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from itertools import compress
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

import wedge_core
import wedge_formats
from wedge_cli._use import knowledge
from wedge_cli._use.errors import CommandError
from wedge_cli._use.reading import ReadingFlags, content_of, title_of
from wedge_cli._use.wording import as_flags
from wedge_formats import Account, Axis, Measured, Options, Reading

# The default of the service's setting for exports, which holds here too.
_MAX_CELLS = 20_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Gapped:
    """A file's tensor."""

    title: str
    value_name: str
    axes: Sequence[Axis]
    symmetric: bool
    measured: Measured
    account: Account

    @classmethod
    def read(
        cls, files: list[Path], format: str | None, names: list[str] | None, symmetric: bool, flags: ReadingFlags
    ) -> Self:
        reading = Reading(options=Options(axis_columns=names, **flags))
        axes, measured = wedge_formats.read_tensor(*content_of(files, format), symmetric, reading)
        wedge_formats.check_axes(axes, symmetric)
        if not np.isfinite(measured.values).any():
            raise CommandError("No cell has a value. Fill some in.")
        size, most = math.prod(axis.size for axis in axes), os.environ.get("WEDGE_MAX_EXPORT_CELLS", "")
        if size > (limit := int(most) if most.isdecimal() else _MAX_CELLS):
            raise CommandError(
                f"The tensor has {size:,} cells, and the limit is {limit:,} (WEDGE_MAX_EXPORT_CELLS). Check --axes, "
                "or predict only some cells with `wedge observe`, `wedge solve` and `wedge predict`."
            )
        return cls(
            title=title_of(files),
            value_name=measured.value_name or "value",
            axes=axes,
            symmetric=symmetric,
            measured=measured,
            account=reading.account,
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    def knowing(
        self,
        coordinates: list[str] | None,
        features: list[str] | None,
        continuous: list[str] | None,
        forbid: list[str] | None,
    ) -> Self:
        """With what these flags say."""
        known = knowledge.descriptions(self.axes, coordinates, features, continuous)
        axes = [replace(axis, **known.get(number, {})) for number, axis in enumerate(self.axes)]
        rules = [*self.measured.forbidden, *knowledge.rules(axes, forbid)]
        return replace(self, axes=axes, measured=replace(self.measured, forbidden=rules))

    def check_room(self, output: Path) -> None:
        """Refuse now a table that would be too long for its format. It has a row for each allowed experiment."""
        format, count = output.suffix.lower().removeprefix("."), math.prod(self.shape)
        if format == "xlsx" and self.measured.forbidden:
            forbidden = wedge_core.Forbidden.check(self.shape, self.measured.forbidden, self.symmetric)
            count -= int(forbidden.holds(wedge_formats.select_cells(self.axes, None).cells()).sum())
        targets = math.prod(axis.size for axis in self.axes if axis.targets)
        try:
            wedge_formats.check_table_size(format, count // targets)
        except wedge_core.LimitError as error:
            raise CommandError(f"{str(error).partition(' Give')[0]} Write a csv or parquet file.") from None

    def batch(self) -> dict[str, Any]:
        """The fields of a batch in the API. Nothing is stored, so the ids name nothing."""
        count = int(np.isfinite(self.measured.values).sum())
        return {
            "id": "batch_local",
            "tensor_id": "tensor_local",
            "count": count,
            "unmeasurable_count": len(self.measured.values) - count,
            "created_at": datetime.now(UTC).isoformat(),
            **{name: own for name, own in asdict(self.account).items() if name != "recipe"},
        }

    def fill(
        self,
        job: Mapping[str, Any],
        units_axis: str | None,
        seed: int | None,
        tell: Callable[[str, float | None], None],
    ) -> "Filled":
        units = None if units_axis is None else knowledge.axis_number(self.axes, "--units-axis", units_axis)
        tell("loading the solvers", None)
        solve, measured = wedge_core.complete, self.measured
        given, start = np.isfinite(measured.values), time.monotonic()
        result = solve(
            self.shape,
            measured.indices[given],
            measured.values[given],
            errors=None if measured.errors is None else measured.errors[given],
            groups=None if measured.groups is None else list(compress(measured.groups, given)),
            axes=[axis.to_core() for axis in self.axes],
            unmeasurable=measured.indices[~given],
            forbidden=measured.forbidden,
            symmetric=self.symmetric,
            units_axis=units,
            seed=seed,
            progress=lambda progress: tell(progress.stage, progress.fraction),
            **job,
        )
        return Filled(self, result, units, time.monotonic() - start)


@dataclass(frozen=True, eq=False)
class Filled:
    """A file's tensor and its result."""

    gapped: Gapped
    result: "wedge_core.Result"
    units_axis: int | None
    seconds: float

    def rmse_by_label(self) -> dict[str | int, float]:
        """The error at each index of the `units_axis`, in its own units."""
        errors = self.result.rmse_by_index
        if not errors or self.units_axis is None:
            return {}
        return dict(zip(self.gapped.axes[self.units_axis].labels_at(list(errors)), errors.values(), strict=True))

    def write(self, path: Path, level: float, keep_layout: bool) -> int | None:
        """Write every cell. A table leaves out forbidden ones, and then the number of its cells is returned."""
        gapped, format = self.gapped, path.suffix.lower().removeprefix(".")
        cells = wedge_formats.select_cells(gapped.axes, None).cells()
        fields = self._fields(cells, None if format == "npy" else level)
        if format not in wedge_formats.TABLES:
            arrays = {name: own.reshape(gapped.shape) for name, own in fields.items()}
            path.write_bytes(wedge_formats.write_slice(format, arrays))
            return None
        forbidden = wedge_core.Forbidden.check(gapped.shape, gapped.measured.forbidden, gapped.symmetric)
        kept = ~forbidden.holds(cells) | (fields["measured"] == 1)
        if not kept.all():
            cells, fields = cells[kept], {name: own[kept] for name, own in fields.items()}
        name = gapped.value_name
        columns = {name: fields.pop("values")} | {own + "_2" * (own == name): fields[own] for own in fields}
        if keep_layout:
            content = wedge_formats.write_layout(format, gapped.axes, gapped.measured.layout, cells, columns)
        else:
            content = wedge_formats.write_cells(format, *wedge_formats.by_experiment(gapped.axes, cells, columns), True)
        path.write_bytes(content)
        return None if kept.all() else len(cells)

    def write_report(self, path: Path) -> None:
        from wedge_formats.report import Subject, render_report

        gapped = self.gapped
        subject = Subject(
            result=self.result,
            axes=gapped.axes,
            indices=gapped.measured.indices,
            values=gapped.measured.values,
            errors=gapped.measured.errors,
            units_axis=self.units_axis,
            title=gapped.title,
            value_name=gapped.value_name,
            symmetric=gapped.symmetric,
            forbidden=gapped.measured.forbidden,
            notes=list(map(as_flags, gapped.account.notes)),
            seconds=self.seconds,
        )
        path.write_text(render_report(subject), encoding="utf-8")

    def _fields(self, cells: NDArray[np.int64], level: float | None) -> dict[str, NDArray[Any]]:
        """`values`, with a level `lower` and `upper`, perhaps `failure_chance`, and `measured`."""
        fields = wedge_formats.predictions(self.result, len(cells), lambda start, stop: cells[start:stop], level)
        measured = self.gapped.measured
        means = wedge_formats.measured_means(
            cells, measured.indices, measured.values, self.gapped.symmetric, measured.errors
        )
        np.copyto(fields["values"], means, where=np.isfinite(means))
        return fields | {"measured": np.isfinite(means).astype(np.int8)}
