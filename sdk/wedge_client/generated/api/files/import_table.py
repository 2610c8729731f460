from http import HTTPStatus
from typing import Any

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.import_table_censored import (
    ImportTableCensored,
)
from ...models.import_table_date_order import (
    ImportTableDateOrder,
)
from ...models.import_table_decimal import (
    ImportTableDecimal,
)
from ...models.import_table_empty_cells import (
    ImportTableEmptyCells,
)
from ...models.import_table_layout import ImportTableLayout
from ...models.import_table_missing import (
    ImportTableMissing,
)
from ...models.import_table_percent import (
    ImportTablePercent,
)
from ...models.import_table_tied import ImportTableTied
from ...models.imported_table import ImportedTable
from ...models.problem import Problem
from ...models.table_format import TableFormat
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    *,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    name: str | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: ImportTableMissing | Unset = UNSET,
    empty_cells: ImportTableEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: ImportTableDecimal | Unset = UNSET,
    date_order: ImportTableDateOrder | Unset = UNSET,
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
    censored: ImportTableCensored | Unset = UNSET,
    percent: ImportTablePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: ImportTableLayout | Unset = UNSET,
    tied: ImportTableTied | Unset = UNSET,
    idempotency_key: str | Unset = UNSET,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}
    if not isinstance(idempotency_key, Unset):
        headers["Idempotency-Key"] = idempotency_key

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    params["symmetric"] = symmetric

    params["name"] = name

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
        "url": "/v1/tensors/file",
        "params": params,
    }

    _kwargs["content"] = body.payload
    headers["Content-Type"] = "application/octet-stream"

    _kwargs["headers"] = headers
    return _kwargs


def _parse_response(
    *, client: AuthenticatedClient | Client, response: httpx.Response
) -> ImportedTable | Problem | None:
    if response.status_code == 201:
        response_201 = ImportedTable.from_dict(response.json())

        return response_201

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
) -> Response[ImportedTable | Problem]:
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
    name: str | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: ImportTableMissing | Unset = UNSET,
    empty_cells: ImportTableEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: ImportTableDecimal | Unset = UNSET,
    date_order: ImportTableDateOrder | Unset = UNSET,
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
    censored: ImportTableCensored | Unset = UNSET,
    percent: ImportTablePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: ImportTableLayout | Unset = UNSET,
    tied: ImportTableTied | Unset = UNSET,
    idempotency_key: str | Unset = UNSET,
) -> Response[ImportedTable | Problem]:
    """Import Table

     Create a tensor from a table or an array. Name a table's `axis_columns` and `value_column`; labels
    are found.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        name (str | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (ImportTableMissing | Unset):
        empty_cells (ImportTableEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (ImportTableDecimal | Unset):
        date_order (ImportTableDateOrder | Unset):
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
        censored (ImportTableCensored | Unset):
        percent (ImportTablePercent | Unset):
        join (list[str] | Unset):
        layout (ImportTableLayout | Unset):
        tied (ImportTableTied | Unset):
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[ImportedTable | Problem]
    """

    kwargs = _get_kwargs(
        body=body,
        format_=format_,
        symmetric=symmetric,
        name=name,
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
        idempotency_key=idempotency_key,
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
    name: str | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: ImportTableMissing | Unset = UNSET,
    empty_cells: ImportTableEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: ImportTableDecimal | Unset = UNSET,
    date_order: ImportTableDateOrder | Unset = UNSET,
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
    censored: ImportTableCensored | Unset = UNSET,
    percent: ImportTablePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: ImportTableLayout | Unset = UNSET,
    tied: ImportTableTied | Unset = UNSET,
    idempotency_key: str | Unset = UNSET,
) -> ImportedTable | Problem | None:
    """Import Table

     Create a tensor from a table or an array. Name a table's `axis_columns` and `value_column`; labels
    are found.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        name (str | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (ImportTableMissing | Unset):
        empty_cells (ImportTableEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (ImportTableDecimal | Unset):
        date_order (ImportTableDateOrder | Unset):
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
        censored (ImportTableCensored | Unset):
        percent (ImportTablePercent | Unset):
        join (list[str] | Unset):
        layout (ImportTableLayout | Unset):
        tied (ImportTableTied | Unset):
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        ImportedTable | Problem
    """

    return sync_detailed(
        client=client,
        body=body,
        format_=format_,
        symmetric=symmetric,
        name=name,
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
        idempotency_key=idempotency_key,
    ).parsed


async def asyncio_detailed(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    name: str | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: ImportTableMissing | Unset = UNSET,
    empty_cells: ImportTableEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: ImportTableDecimal | Unset = UNSET,
    date_order: ImportTableDateOrder | Unset = UNSET,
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
    censored: ImportTableCensored | Unset = UNSET,
    percent: ImportTablePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: ImportTableLayout | Unset = UNSET,
    tied: ImportTableTied | Unset = UNSET,
    idempotency_key: str | Unset = UNSET,
) -> Response[ImportedTable | Problem]:
    """Import Table

     Create a tensor from a table or an array. Name a table's `axis_columns` and `value_column`; labels
    are found.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        name (str | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (ImportTableMissing | Unset):
        empty_cells (ImportTableEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (ImportTableDecimal | Unset):
        date_order (ImportTableDateOrder | Unset):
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
        censored (ImportTableCensored | Unset):
        percent (ImportTablePercent | Unset):
        join (list[str] | Unset):
        layout (ImportTableLayout | Unset):
        tied (ImportTableTied | Unset):
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[ImportedTable | Problem]
    """

    kwargs = _get_kwargs(
        body=body,
        format_=format_,
        symmetric=symmetric,
        name=name,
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
        idempotency_key=idempotency_key,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: TableFormat,
    symmetric: bool | Unset = False,
    name: str | Unset = UNSET,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    targets_axis: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: ImportTableMissing | Unset = UNSET,
    empty_cells: ImportTableEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: ImportTableDecimal | Unset = UNSET,
    date_order: ImportTableDateOrder | Unset = UNSET,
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
    censored: ImportTableCensored | Unset = UNSET,
    percent: ImportTablePercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: ImportTableLayout | Unset = UNSET,
    tied: ImportTableTied | Unset = UNSET,
    idempotency_key: str | Unset = UNSET,
) -> ImportedTable | Problem | None:
    """Import Table

     Create a tensor from a table or an array. Name a table's `axis_columns` and `value_column`; labels
    are found.

    Args:
        format_ (TableFormat):
        symmetric (bool | Unset):  Default: False.
        name (str | Unset):
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        targets_axis (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (ImportTableMissing | Unset):
        empty_cells (ImportTableEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (ImportTableDecimal | Unset):
        date_order (ImportTableDateOrder | Unset):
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
        censored (ImportTableCensored | Unset):
        percent (ImportTablePercent | Unset):
        join (list[str] | Unset):
        layout (ImportTableLayout | Unset):
        tied (ImportTableTied | Unset):
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        ImportedTable | Problem
    """

    return (
        await asyncio_detailed(
            client=client,
            body=body,
            format_=format_,
            symmetric=symmetric,
            name=name,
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
            idempotency_key=idempotency_key,
        )
    ).parsed
