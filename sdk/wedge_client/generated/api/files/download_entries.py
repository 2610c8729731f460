from http import HTTPStatus
from io import BytesIO
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.cell_format import CellFormat
from ...models.download_entries_stage import (
    DownloadEntriesStage,
)
from ...models.problem import Problem
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    plan_id: str,
    *,
    format_: CellFormat,
    stage: DownloadEntriesStage | Unset = UNSET,
    labels: bool | Unset = True,
    plate: int | Unset = UNSET,
    replicates: int | Unset = 1,
    controls: list[str] | Unset = UNSET,
    control_replicates: int | Unset = 1,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    json_stage: str | Unset = UNSET
    if not isinstance(stage, Unset):
        json_stage = stage

    params["stage"] = json_stage

    params["labels"] = labels

    params["plate"] = plate

    params["replicates"] = replicates

    json_controls: list[str] | Unset = UNSET
    if not isinstance(controls, Unset):
        json_controls = controls

    params["controls"] = json_controls

    params["control_replicates"] = control_replicates

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/plans/{plan_id}/entries/file".format(
            plan_id=quote(str(plan_id), safe=""),
        ),
        "params": params,
    }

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
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    stage: DownloadEntriesStage | Unset = UNSET,
    labels: bool | Unset = True,
    plate: int | Unset = UNSET,
    replicates: int | Unset = 1,
    controls: list[str] | Unset = UNSET,
    control_replicates: int | Unset = 1,
) -> Response[File | Problem]:
    """Download Entries

     A plan's cells. A table is a worksheet: fill in its empty column, even partly, and upload it.

    That column has the tensor's `value_name`, by default `value`. With targets, there is one for each.

    Args:
        plan_id (str):
        format_ (CellFormat):
        stage (DownloadEntriesStage | Unset):
        labels (bool | Unset):  Default: True.
        plate (int | Unset):
        replicates (int | Unset):  Default: 1.
        controls (list[str] | Unset):
        control_replicates (int | Unset):  Default: 1.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        format_=format_,
        stage=stage,
        labels=labels,
        plate=plate,
        replicates=replicates,
        controls=controls,
        control_replicates=control_replicates,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    stage: DownloadEntriesStage | Unset = UNSET,
    labels: bool | Unset = True,
    plate: int | Unset = UNSET,
    replicates: int | Unset = 1,
    controls: list[str] | Unset = UNSET,
    control_replicates: int | Unset = 1,
) -> File | Problem | None:
    """Download Entries

     A plan's cells. A table is a worksheet: fill in its empty column, even partly, and upload it.

    That column has the tensor's `value_name`, by default `value`. With targets, there is one for each.

    Args:
        plan_id (str):
        format_ (CellFormat):
        stage (DownloadEntriesStage | Unset):
        labels (bool | Unset):  Default: True.
        plate (int | Unset):
        replicates (int | Unset):  Default: 1.
        controls (list[str] | Unset):
        control_replicates (int | Unset):  Default: 1.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return sync_detailed(
        plan_id=plan_id,
        client=client,
        format_=format_,
        stage=stage,
        labels=labels,
        plate=plate,
        replicates=replicates,
        controls=controls,
        control_replicates=control_replicates,
    ).parsed


async def asyncio_detailed(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    stage: DownloadEntriesStage | Unset = UNSET,
    labels: bool | Unset = True,
    plate: int | Unset = UNSET,
    replicates: int | Unset = 1,
    controls: list[str] | Unset = UNSET,
    control_replicates: int | Unset = 1,
) -> Response[File | Problem]:
    """Download Entries

     A plan's cells. A table is a worksheet: fill in its empty column, even partly, and upload it.

    That column has the tensor's `value_name`, by default `value`. With targets, there is one for each.

    Args:
        plan_id (str):
        format_ (CellFormat):
        stage (DownloadEntriesStage | Unset):
        labels (bool | Unset):  Default: True.
        plate (int | Unset):
        replicates (int | Unset):  Default: 1.
        controls (list[str] | Unset):
        control_replicates (int | Unset):  Default: 1.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        format_=format_,
        stage=stage,
        labels=labels,
        plate=plate,
        replicates=replicates,
        controls=controls,
        control_replicates=control_replicates,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    stage: DownloadEntriesStage | Unset = UNSET,
    labels: bool | Unset = True,
    plate: int | Unset = UNSET,
    replicates: int | Unset = 1,
    controls: list[str] | Unset = UNSET,
    control_replicates: int | Unset = 1,
) -> File | Problem | None:
    """Download Entries

     A plan's cells. A table is a worksheet: fill in its empty column, even partly, and upload it.

    That column has the tensor's `value_name`, by default `value`. With targets, there is one for each.

    Args:
        plan_id (str):
        format_ (CellFormat):
        stage (DownloadEntriesStage | Unset):
        labels (bool | Unset):  Default: True.
        plate (int | Unset):
        replicates (int | Unset):  Default: 1.
        controls (list[str] | Unset):
        control_replicates (int | Unset):  Default: 1.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return (
        await asyncio_detailed(
            plan_id=plan_id,
            client=client,
            format_=format_,
            stage=stage,
            labels=labels,
            plate=plate,
            replicates=replicates,
            controls=controls,
            control_replicates=control_replicates,
        )
    ).parsed
