"""The query parameters that say how to read a file."""

from typing import Annotated, Literal

from fastapi import Depends, Query

from wedge_formats import Missing, Options, Reading

from .access import Caller


async def _reading(
    context: Caller,
    axis_columns: Annotated[
        list[str] | None, Query(description="Each axis's column, in order. By default, those named like the axes.")
    ] = None,
    value_column: Annotated[str | None, Query(description="The column of the values. By default `value`.")] = None,
    labels: Annotated[
        bool | None, Query(description="Whether axis columns hold labels or indices. By default the cells tell.")
    ] = None,
    index_base: Annotated[
        int | None,
        Query(ge=0, le=1, description="What indices count from. By default 0; 1 for tns; inferred for sptensor."),
    ] = None,
    missing: Annotated[
        Missing | None, Query(description="What NaN or a mark such as NA means. An empty cell is always skipped.")
    ] = None,
    empty_cells: Annotated[
        Literal["refuse", "skip", "label"], Query(description="What to do with rows that have an empty axis cell.")
    ] = "refuse",
    encoding: Annotated[str | None, Query(description="A text file's encoding, such as `cp1251`.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Query(description="The decimal mark.")] = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Query(description="How `01/02/2024` is meant.")] = None,
    sheet: Annotated[str | None, Query(description="The sheet of a workbook.")] = None,
) -> Reading:
    options = Options(
        axis_columns=axis_columns,
        value_column=value_column,
        labels=labels,
        index_base=index_base,
        missing=missing,
        empty_cells=empty_cells,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
    )
    settings = context.settings
    return Reading(options=options, max_bytes=settings.max_unpacked_bytes, max_rows=settings.max_batch_entries)


FileReading = Annotated[Reading, Depends(_reading)]
