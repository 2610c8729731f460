from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.batch import Batch
from ...models.observation_format import ObservationFormat
from ...models.problem import Problem
from ...models.upload_observations_censored import (
    UploadObservationsCensored,
)
from ...models.upload_observations_date_order import (
    UploadObservationsDateOrder,
)
from ...models.upload_observations_decimal import (
    UploadObservationsDecimal,
)
from ...models.upload_observations_empty_cells import (
    UploadObservationsEmptyCells,
)
from ...models.upload_observations_layout import (
    UploadObservationsLayout,
)
from ...models.upload_observations_missing import (
    UploadObservationsMissing,
)
from ...models.upload_observations_percent import (
    UploadObservationsPercent,
)
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    tensor_id: str,
    *,
    body: File,
    format_: ObservationFormat,
    replace: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: UploadObservationsMissing | Unset = UNSET,
    empty_cells: UploadObservationsEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: UploadObservationsDecimal | Unset = UNSET,
    date_order: UploadObservationsDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: UploadObservationsCensored | Unset = UNSET,
    percent: UploadObservationsPercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: UploadObservationsLayout | Unset = UNSET,
    add_labels: bool | Unset = False,
    idempotency_key: str | Unset = UNSET,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}
    if not isinstance(idempotency_key, Unset):
        headers["Idempotency-Key"] = idempotency_key

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    params["replace"] = replace

    json_axis_columns: list[str] | Unset = UNSET
    if not isinstance(axis_columns, Unset):
        json_axis_columns = axis_columns

    params["axis_columns"] = json_axis_columns

    params["value_column"] = value_column

    params["error_column"] = error_column

    params["group_column"] = group_column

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

    params["add_labels"] = add_labels

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "post",
        "url": "/v1/tensors/{tensor_id}/observations/file".format(
            tensor_id=quote(str(tensor_id), safe=""),
        ),
        "params": params,
    }

    _kwargs["content"] = body.payload
    headers["Content-Type"] = "application/octet-stream"

    _kwargs["headers"] = headers
    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Batch | Problem | None:
    if response.status_code == 201:
        response_201 = Batch.from_dict(response.json())

        return response_201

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

    if response.status_code == 507:
        response_507 = Problem.from_dict(response.json())

        return response_507

    if client.raise_on_unexpected_status:
        raise errors.UnexpectedStatus(response.status_code, response.content)
    else:
        return None


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[Batch | Problem]:
    return Response(
        status_code=HTTPStatus(response.status_code),
        content=response.content,
        headers=response.headers,
        parsed=_parse_response(client=client, response=response),
    )


def sync_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: ObservationFormat,
    replace: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: UploadObservationsMissing | Unset = UNSET,
    empty_cells: UploadObservationsEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: UploadObservationsDecimal | Unset = UNSET,
    date_order: UploadObservationsDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: UploadObservationsCensored | Unset = UNSET,
    percent: UploadObservationsPercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: UploadObservationsLayout | Unset = UNSET,
    add_labels: bool | Unset = False,
    idempotency_key: str | Unset = UNSET,
) -> Response[Batch | Problem]:
    """Upload Observations

     Store a file's values as one batch, whole or not at all. The answer says what was inferred.

    Args:
        tensor_id (str):
        format_ (ObservationFormat):
        replace (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (UploadObservationsMissing | Unset):
        empty_cells (UploadObservationsEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (UploadObservationsDecimal | Unset):
        date_order (UploadObservationsDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (UploadObservationsCensored | Unset):
        percent (UploadObservationsPercent | Unset):
        join (list[str] | Unset):
        layout (UploadObservationsLayout | Unset):
        add_labels (bool | Unset):  Default: False.
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Batch | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
        format_=format_,
        replace=replace,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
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
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        add_labels=add_labels,
        idempotency_key=idempotency_key,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: ObservationFormat,
    replace: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: UploadObservationsMissing | Unset = UNSET,
    empty_cells: UploadObservationsEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: UploadObservationsDecimal | Unset = UNSET,
    date_order: UploadObservationsDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: UploadObservationsCensored | Unset = UNSET,
    percent: UploadObservationsPercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: UploadObservationsLayout | Unset = UNSET,
    add_labels: bool | Unset = False,
    idempotency_key: str | Unset = UNSET,
) -> Batch | Problem | None:
    """Upload Observations

     Store a file's values as one batch, whole or not at all. The answer says what was inferred.

    Args:
        tensor_id (str):
        format_ (ObservationFormat):
        replace (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (UploadObservationsMissing | Unset):
        empty_cells (UploadObservationsEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (UploadObservationsDecimal | Unset):
        date_order (UploadObservationsDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (UploadObservationsCensored | Unset):
        percent (UploadObservationsPercent | Unset):
        join (list[str] | Unset):
        layout (UploadObservationsLayout | Unset):
        add_labels (bool | Unset):  Default: False.
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Batch | Problem
    """

    return sync_detailed(
        tensor_id=tensor_id,
        client=client,
        body=body,
        format_=format_,
        replace=replace,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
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
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        add_labels=add_labels,
        idempotency_key=idempotency_key,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: ObservationFormat,
    replace: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: UploadObservationsMissing | Unset = UNSET,
    empty_cells: UploadObservationsEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: UploadObservationsDecimal | Unset = UNSET,
    date_order: UploadObservationsDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: UploadObservationsCensored | Unset = UNSET,
    percent: UploadObservationsPercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: UploadObservationsLayout | Unset = UNSET,
    add_labels: bool | Unset = False,
    idempotency_key: str | Unset = UNSET,
) -> Response[Batch | Problem]:
    """Upload Observations

     Store a file's values as one batch, whole or not at all. The answer says what was inferred.

    Args:
        tensor_id (str):
        format_ (ObservationFormat):
        replace (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (UploadObservationsMissing | Unset):
        empty_cells (UploadObservationsEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (UploadObservationsDecimal | Unset):
        date_order (UploadObservationsDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (UploadObservationsCensored | Unset):
        percent (UploadObservationsPercent | Unset):
        join (list[str] | Unset):
        layout (UploadObservationsLayout | Unset):
        add_labels (bool | Unset):  Default: False.
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Batch | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
        format_=format_,
        replace=replace,
        axis_columns=axis_columns,
        value_column=value_column,
        error_column=error_column,
        group_column=group_column,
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
        no_value=no_value,
        censored=censored,
        percent=percent,
        join=join,
        layout=layout,
        add_labels=add_labels,
        idempotency_key=idempotency_key,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: File,
    format_: ObservationFormat,
    replace: bool | Unset = False,
    axis_columns: list[str] | Unset = UNSET,
    value_column: str | Unset = UNSET,
    error_column: str | Unset = UNSET,
    group_column: str | Unset = UNSET,
    labels: bool | Unset = UNSET,
    index_base: int | Unset = UNSET,
    missing: UploadObservationsMissing | Unset = UNSET,
    empty_cells: UploadObservationsEmptyCells | Unset = "refuse",
    encoding: str | Unset = UNSET,
    decimal: UploadObservationsDecimal | Unset = UNSET,
    date_order: UploadObservationsDateOrder | Unset = UNSET,
    sheet: str | Unset = UNSET,
    region: str | Unset = UNSET,
    header_rows: int | Unset = UNSET,
    label_columns: int | Unset = UNSET,
    fill_down: bool | Unset = UNSET,
    drop_rows: list[str] | Unset = UNSET,
    drop_columns: list[str] | Unset = UNSET,
    split: list[str] | Unset = UNSET,
    no_value: list[str] | Unset = UNSET,
    censored: UploadObservationsCensored | Unset = UNSET,
    percent: UploadObservationsPercent | Unset = UNSET,
    join: list[str] | Unset = UNSET,
    layout: UploadObservationsLayout | Unset = UNSET,
    add_labels: bool | Unset = False,
    idempotency_key: str | Unset = UNSET,
) -> Batch | Problem | None:
    """Upload Observations

     Store a file's values as one batch, whole or not at all. The answer says what was inferred.

    Args:
        tensor_id (str):
        format_ (ObservationFormat):
        replace (bool | Unset):  Default: False.
        axis_columns (list[str] | Unset):
        value_column (str | Unset):
        error_column (str | Unset):
        group_column (str | Unset):
        labels (bool | Unset):
        index_base (int | Unset):
        missing (UploadObservationsMissing | Unset):
        empty_cells (UploadObservationsEmptyCells | Unset):  Default: 'refuse'.
        encoding (str | Unset):
        decimal (UploadObservationsDecimal | Unset):
        date_order (UploadObservationsDateOrder | Unset):
        sheet (str | Unset):
        region (str | Unset):
        header_rows (int | Unset):
        label_columns (int | Unset):
        fill_down (bool | Unset):
        drop_rows (list[str] | Unset):
        drop_columns (list[str] | Unset):
        split (list[str] | Unset):
        no_value (list[str] | Unset):
        censored (UploadObservationsCensored | Unset):
        percent (UploadObservationsPercent | Unset):
        join (list[str] | Unset):
        layout (UploadObservationsLayout | Unset):
        add_labels (bool | Unset):  Default: False.
        idempotency_key (str | Unset):
        body (File):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Batch | Problem
    """

    return (
        await asyncio_detailed(
            tensor_id=tensor_id,
            client=client,
            body=body,
            format_=format_,
            replace=replace,
            axis_columns=axis_columns,
            value_column=value_column,
            error_column=error_column,
            group_column=group_column,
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
            no_value=no_value,
            censored=censored,
            percent=percent,
            join=join,
            layout=layout,
            add_labels=add_labels,
            idempotency_key=idempotency_key,
        )
    ).parsed
