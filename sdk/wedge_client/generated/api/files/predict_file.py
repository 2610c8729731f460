from http import HTTPStatus
from io import BytesIO
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.cell_format import CellFormat
from ...models.predict_file_censored import (
    PredictFileCensored,
)
from ...models.predict_file_date_order import (
    PredictFileDateOrder,
)
from ...models.predict_file_decimal import (
    PredictFileDecimal,
)
from ...models.predict_file_empty_cells import (
    PredictFileEmptyCells,
)
from ...models.predict_file_layout import PredictFileLayout
from ...models.predict_file_missing import (
    PredictFileMissing,
)
from ...models.predict_file_percent import (
    PredictFilePercent,
)
from ...models.problem import Problem
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    job_id: str,
    *,
    body: File,
    format_: CellFormat,
    output: CellFormat | Unset = UNSET,
    level: float | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: PredictFileMissing | Unset = UNSET,
    empty_cells: PredictFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: PredictFileDecimal | Unset = UNSET,
    date_order: PredictFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: PredictFileCensored | Unset = UNSET,
    percent: PredictFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: PredictFileLayout | Unset = UNSET,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    json_output: str | Unset = UNSET
    if not isinstance(output, Unset):
        json_output = output

    params["output"] = json_output

    params["level"] = level

    json_axis_columns: list[str] | Unset = UNSET
    if not isinstance(axis_columns, Unset):
        json_axis_columns = axis_columns

    params["axis_columns"] = json_axis_columns

    params["value_column"] = value_column

    params["labels"] = labels

    params["index_base"] = index_base

    json_missing: str | Unset = UNSET
    if not isinstance(missing, Unset):
        json_missing = missing

    params["missing"] = json_missing

    json_empty_cells: str | Unset = UNSET
    if not isinstance(empty_cells, Unset):
        json_empty_cells = empty_cells

    params["empty_cells"] = json_empty_cells

    params["encoding"] = encoding

    json_decimal: str | Unset = UNSET
    if not isinstance(decimal, Unset):
        json_decimal = decimal

    params["decimal"] = json_decimal

    json_date_order: str | Unset = UNSET
    if not isinstance(date_order, Unset):
        json_date_order = date_order

    params["date_order"] = json_date_order

    params["sheet"] = sheet

    params["region"] = region

    params["fill_down"] = fill_down

    json_drop_rows: list[str] | Unset = UNSET
    if not isinstance(drop_rows, Unset):
        json_drop_rows = drop_rows

    params["drop_rows"] = json_drop_rows

    json_drop_columns: list[str] | Unset = UNSET
    if not isinstance(drop_columns, Unset):
        json_drop_columns = drop_columns

    params["drop_columns"] = json_drop_columns

    json_no_value: list[str] | Unset = UNSET
    if not isinstance(no_value, Unset):
        json_no_value = no_value

    params["no_value"] = json_no_value

    json_censored: str | Unset = UNSET
    if not isinstance(censored, Unset):
        json_censored = censored

    params["censored"] = json_censored

    json_percent: str | Unset = UNSET
    if not isinstance(percent, Unset):
        json_percent = percent

    params["percent"] = json_percent

    json_join: list[str] | Unset = UNSET
    if not isinstance(join, Unset):
        json_join = join

    params["join"] = json_join

    json_layout: str | Unset = UNSET
    if not isinstance(layout, Unset):
        json_layout = layout

    params["layout"] = json_layout

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "post",
        "url": "/v1/jobs/{job_id}/predict/file".format(
            job_id=quote(str(job_id), safe=""),
        ),
        "params": params,
    }

    _kwargs["content"] = body.payload
    headers["Content-Type"] = "application/octet-stream"

    _kwargs["headers"] = headers
    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> File | Problem | None:
    if response.status_code == 200:
        response_200 = File(payload=BytesIO(response.content))

        return response_200

    if response.status_code == 401:
        response_401 = Problem.from_dict(response.json())

        return response_401

    if response.status_code == 403:
        response_403 = Problem.from_dict(response.json())

        return response_403

    if response.status_code == 404:
        response_404 = Problem.from_dict(response.json())

        return response_404

    if response.status_code == 409:
        response_409 = Problem.from_dict(response.json())

        return response_409

    if response.status_code == 413:
        response_413 = Problem.from_dict(response.json())

        return response_413

    if response.status_code == 422:
        response_422 = Problem.from_dict(response.json())

        return response_422

    if response.status_code == 429:
        response_429 = Problem.from_dict(response.json())

        return response_429

    if response.status_code == 500:
        response_500 = Problem.from_dict(response.json())

        return response_500

    if response.status_code == 503:
        response_503 = Problem.from_dict(response.json())

        return response_503

    if client.raise_on_unexpected_status:
        raise errors.UnexpectedStatus(response.status_code, response.content)
    else:
        return None


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[File | Problem]:
    return Response(
        status_code=HTTPStatus(response.status_code),
        content=response.content,
        headers=response.headers,
        parsed=_parse_response(client=client, response=response),
    )


def sync_detailed(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: CellFormat,
    output: CellFormat | Unset = UNSET,
    level: float | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: PredictFileMissing | Unset = UNSET,
    empty_cells: PredictFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: PredictFileDecimal | Unset = UNSET,
    date_order: PredictFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: PredictFileCensored | Unset = UNSET,
    percent: PredictFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: PredictFileLayout | Unset = UNSET,
) -> Response[File | Problem]:
    """Predict File

     Predict the cells that a file lists, in its order.

    A table may have any number within the range in the column of a continuous axis. An npz file has
    `indices` or
    `points`.

    Args:
        job_id (str):
        format_ (CellFormat):
        output (CellFormat | Unset):
        level (float | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (PredictFileMissing | Unset):
        empty_cells (PredictFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (PredictFileDecimal | Unset):
        date_order (PredictFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (PredictFileCensored | Unset):
        percent (PredictFilePercent | Unset):
        join (list[str] | Unset):
        layout (PredictFileLayout | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        job_id=job_id,
        body=body,
        format_=format_,
        output=output,
        level=level,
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
        region=region,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: CellFormat,
    output: CellFormat | Unset = UNSET,
    level: float | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: PredictFileMissing | Unset = UNSET,
    empty_cells: PredictFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: PredictFileDecimal | Unset = UNSET,
    date_order: PredictFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: PredictFileCensored | Unset = UNSET,
    percent: PredictFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: PredictFileLayout | Unset = UNSET,
) -> File | Problem | None:
    """Predict File

     Predict the cells that a file lists, in its order.

    A table may have any number within the range in the column of a continuous axis. An npz file has
    `indices` or
    `points`.

    Args:
        job_id (str):
        format_ (CellFormat):
        output (CellFormat | Unset):
        level (float | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (PredictFileMissing | Unset):
        empty_cells (PredictFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (PredictFileDecimal | Unset):
        date_order (PredictFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (PredictFileCensored | Unset):
        percent (PredictFilePercent | Unset):
        join (list[str] | Unset):
        layout (PredictFileLayout | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return sync_detailed(
        job_id=job_id,
        client=client,
        body=body,
        format_=format_,
        output=output,
        level=level,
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
        region=region,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
    ).parsed


async def asyncio_detailed(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: CellFormat,
    output: CellFormat | Unset = UNSET,
    level: float | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: PredictFileMissing | Unset = UNSET,
    empty_cells: PredictFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: PredictFileDecimal | Unset = UNSET,
    date_order: PredictFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: PredictFileCensored | Unset = UNSET,
    percent: PredictFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: PredictFileLayout | Unset = UNSET,
) -> Response[File | Problem]:
    """Predict File

     Predict the cells that a file lists, in its order.

    A table may have any number within the range in the column of a continuous axis. An npz file has
    `indices` or
    `points`.

    Args:
        job_id (str):
        format_ (CellFormat):
        output (CellFormat | Unset):
        level (float | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (PredictFileMissing | Unset):
        empty_cells (PredictFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (PredictFileDecimal | Unset):
        date_order (PredictFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (PredictFileCensored | Unset):
        percent (PredictFilePercent | Unset):
        join (list[str] | Unset):
        layout (PredictFileLayout | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        job_id=job_id,
        body=body,
        format_=format_,
        output=output,
        level=level,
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
        region=region,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: CellFormat,
    output: CellFormat | Unset = UNSET,
    level: float | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: PredictFileMissing | Unset = UNSET,
    empty_cells: PredictFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: PredictFileDecimal | Unset = UNSET,
    date_order: PredictFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: PredictFileCensored | Unset = UNSET,
    percent: PredictFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: PredictFileLayout | Unset = UNSET,
) -> File | Problem | None:
    """Predict File

     Predict the cells that a file lists, in its order.

    A table may have any number within the range in the column of a continuous axis. An npz file has
    `indices` or
    `points`.

    Args:
        job_id (str):
        format_ (CellFormat):
        output (CellFormat | Unset):
        level (float | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (PredictFileMissing | Unset):
        empty_cells (PredictFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (PredictFileDecimal | Unset):
        date_order (PredictFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (PredictFileCensored | Unset):
        percent (PredictFilePercent | Unset):
        join (list[str] | Unset):
        layout (PredictFileLayout | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return (
        await asyncio_detailed(
            job_id=job_id,
            client=client,
            body=body,
            format_=format_,
            output=output,
            level=level,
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
            region=region,
            fill_down=fill_down,
            drop_rows=drop_rows,
            drop_columns=drop_columns,
            no_value=no_value,
            censored=censored,
            percent=percent,
            join=join,
            layout=layout,
        )
    ).parsed
