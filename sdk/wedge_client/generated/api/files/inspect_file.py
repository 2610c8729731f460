from http import HTTPStatus
from typing import Any

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.inspect_file_censored import (
    InspectFileCensored,
)
from ...models.inspect_file_date_order import (
    InspectFileDateOrder,
)
from ...models.inspect_file_decimal import (
    InspectFileDecimal,
)
from ...models.inspect_file_empty_cells import (
    InspectFileEmptyCells,
)
from ...models.inspect_file_layout import InspectFileLayout
from ...models.inspect_file_missing import (
    InspectFileMissing,
)
from ...models.inspect_file_percent import (
    InspectFilePercent,
)
from ...models.inspect_file_tied import InspectFileTied
from ...models.inspection import Inspection
from ...models.problem import Problem
from ...models.table_format import TableFormat
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    *,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: InspectFileMissing | Unset = UNSET,
    empty_cells: InspectFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: InspectFileDecimal | Unset = UNSET,
    date_order: InspectFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    regular: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: InspectFileCensored | Unset = UNSET,
    percent: InspectFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: InspectFileLayout | Unset = UNSET,
    tied: InspectFileTied | Unset = UNSET,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    params["symmetric"] = symmetric

    json_axis_columns: list[str] | Unset = UNSET
    if not isinstance(axis_columns, Unset):
        json_axis_columns = axis_columns

    params["axis_columns"] = json_axis_columns

    params["value_column"] = value_column

    params["error_column"] = error_column

    params["group_column"] = group_column

    params["targets_axis"] = targets_axis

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

    params["header_rows"] = header_rows

    params["label_columns"] = label_columns

    params["fill_down"] = fill_down

    json_drop_rows: list[str] | Unset = UNSET
    if not isinstance(drop_rows, Unset):
        json_drop_rows = drop_rows

    params["drop_rows"] = json_drop_rows

    json_drop_columns: list[str] | Unset = UNSET
    if not isinstance(drop_columns, Unset):
        json_drop_columns = drop_columns

    params["drop_columns"] = json_drop_columns

    json_split: list[str] | Unset = UNSET
    if not isinstance(split, Unset):
        json_split = split

    params["split"] = json_split

    json_regular: list[str] | Unset = UNSET
    if not isinstance(regular, Unset):
        json_regular = regular

    params["regular"] = json_regular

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

    json_tied: str | Unset = UNSET
    if not isinstance(tied, Unset):
        json_tied = tied

    params["tied"] = json_tied

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "post",
        "url": "/v1/inspections",
        "params": params,
    }

    _kwargs["content"] = body.payload
    headers["Content-Type"] = "application/octet-stream"

    _kwargs["headers"] = headers
    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Inspection | Problem | None:
    if response.status_code == 200:
        response_200 = Inspection.from_dict(response.json())

        return response_200

    if response.status_code == 401:
        response_401 = Problem.from_dict(response.json())

        return response_401

    if response.status_code == 403:
        response_403 = Problem.from_dict(response.json())

        return response_403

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

    if response.status_code == 507:
        response_507 = Problem.from_dict(response.json())

        return response_507

    if client.raise_on_unexpected_status:
        raise errors.UnexpectedStatus(response.status_code, response.content)
    else:
        return None


def _build_response(
    *, client: AuthenticatedClient | Client, response: httpx.Response
) -> Response[Inspection | Problem]:
    return Response(
        status_code=HTTPStatus(response.status_code),
        content=response.content,
        headers=response.headers,
        parsed=_parse_response(client=client, response=response),
    )


def sync_detailed(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: InspectFileMissing | Unset = UNSET,
    empty_cells: InspectFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: InspectFileDecimal | Unset = UNSET,
    date_order: InspectFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    regular: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: InspectFileCensored | Unset = UNSET,
    percent: InspectFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: InspectFileLayout | Unset = UNSET,
    tied: InspectFileTied | Unset = UNSET,
) -> Response[Inspection | Problem]:
    """Inspect File

     Show how a file would be read as a new tensor, and store nothing. Without `axis_columns`, some are
    proposed.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (InspectFileMissing | Unset):
        empty_cells (InspectFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (InspectFileDecimal | Unset):
        date_order (InspectFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        regular (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (InspectFileCensored | Unset):
        percent (InspectFilePercent | Unset):
        join (list[str] | Unset):
        layout (InspectFileLayout | Unset):
        tied (InspectFileTied | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Inspection | Problem]
    """

    kwargs = _get_kwargs(
        body=body,
        format_=format_,
        symmetric=symmetric,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
        targets_axis=targets_axis,
        labels=labels,
        index_base=index_base,
        missing=missing,
        empty_cells=empty_cells,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        region=region,
        header_rows=header_rows,
        label_columns=label_columns,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        split=split,
        regular=regular,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        tied=tied,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: InspectFileMissing | Unset = UNSET,
    empty_cells: InspectFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: InspectFileDecimal | Unset = UNSET,
    date_order: InspectFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    regular: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: InspectFileCensored | Unset = UNSET,
    percent: InspectFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: InspectFileLayout | Unset = UNSET,
    tied: InspectFileTied | Unset = UNSET,
) -> Inspection | Problem | None:
    """Inspect File

     Show how a file would be read as a new tensor, and store nothing. Without `axis_columns`, some are
    proposed.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (InspectFileMissing | Unset):
        empty_cells (InspectFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (InspectFileDecimal | Unset):
        date_order (InspectFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        regular (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (InspectFileCensored | Unset):
        percent (InspectFilePercent | Unset):
        join (list[str] | Unset):
        layout (InspectFileLayout | Unset):
        tied (InspectFileTied | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Inspection | Problem
    """

    return sync_detailed(
        client=client,
        body=body,
        format_=format_,
        symmetric=symmetric,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
        targets_axis=targets_axis,
        labels=labels,
        index_base=index_base,
        missing=missing,
        empty_cells=empty_cells,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        region=region,
        header_rows=header_rows,
        label_columns=label_columns,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        split=split,
        regular=regular,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        tied=tied,
    ).parsed


async def asyncio_detailed(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: InspectFileMissing | Unset = UNSET,
    empty_cells: InspectFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: InspectFileDecimal | Unset = UNSET,
    date_order: InspectFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    regular: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: InspectFileCensored | Unset = UNSET,
    percent: InspectFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: InspectFileLayout | Unset = UNSET,
    tied: InspectFileTied | Unset = UNSET,
) -> Response[Inspection | Problem]:
    """Inspect File

     Show how a file would be read as a new tensor, and store nothing. Without `axis_columns`, some are
    proposed.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (InspectFileMissing | Unset):
        empty_cells (InspectFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (InspectFileDecimal | Unset):
        date_order (InspectFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        regular (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (InspectFileCensored | Unset):
        percent (InspectFilePercent | Unset):
        join (list[str] | Unset):
        layout (InspectFileLayout | Unset):
        tied (InspectFileTied | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Inspection | Problem]
    """

    kwargs = _get_kwargs(
        body=body,
        format_=format_,
        symmetric=symmetric,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
        targets_axis=targets_axis,
        labels=labels,
        index_base=index_base,
        missing=missing,
        empty_cells=empty_cells,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        region=region,
        header_rows=header_rows,
        label_columns=label_columns,
        fill_down=fill_down,
        drop_rows=drop_rows,
        drop_columns=drop_columns,
        split=split,
        regular=regular,
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        tied=tied,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: InspectFileMissing | Unset = UNSET,
    empty_cells: InspectFileEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: InspectFileDecimal | Unset = UNSET,
    date_order: InspectFileDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    regular: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: InspectFileCensored | Unset = UNSET,
    percent: InspectFilePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: InspectFileLayout | Unset = UNSET,
    tied: InspectFileTied | Unset = UNSET,
) -> Inspection | Problem | None:
    """Inspect File

     Show how a file would be read as a new tensor, and store nothing. Without `axis_columns`, some are
    proposed.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (InspectFileMissing | Unset):
        empty_cells (InspectFileEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (InspectFileDecimal | Unset):
        date_order (InspectFileDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        regular (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (InspectFileCensored | Unset):
        percent (InspectFilePercent | Unset):
        join (list[str] | Unset):
        layout (InspectFileLayout | Unset):
        tied (InspectFileTied | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Inspection | Problem
    """

    return (
        await asyncio_detailed(
            client=client,
            body=body,
            format_=format_,
            symmetric=symmetric,
            axis_columns=axis_columns,
            value_column=value_column,
            error_column=error_column,
            group_column=group_column,
            targets_axis=targets_axis,
            labels=labels,
            index_base=index_base,
            missing=missing,
            empty_cells=empty_cells,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
            sheet=sheet,
            region=region,
            header_rows=header_rows,
            label_columns=label_columns,
            fill_down=fill_down,
            drop_rows=drop_rows,
            drop_columns=drop_columns,
            split=split,
            regular=regular,
            no_value=no_value,
            censored=censored,
            percent=percent,
            join=join,
            layout=layout,
            tied=tied,
        )
    ).parsed
