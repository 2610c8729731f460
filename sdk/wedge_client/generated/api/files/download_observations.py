from http import HTTPStatus
from io import BytesIO
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.cell_format import CellFormat
from ...models.problem import Problem
from ...types import UNSET, File, Response, Unset


def _get_kwargs(
    tensor_id: str,
    *,
    format_: CellFormat,
    labels: bool | Unset = True,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    json_format_: str = format_
    params["format"] = json_format_

    params["labels"] = labels

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/tensors/{tensor_id}/observations/file".format(
            tensor_id=quote(str(tensor_id), safe=""),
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
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    labels: bool | Unset = True,
) -> Response[File | Problem]:
    """Download Observations

     The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty
    value.

    Each replicate has its own row. Standard errors, if there are any, are in the column `error` or the
    array `errors`,
    and groups in `group` or `groups`.

    Args:
        tensor_id (str):
        format_ (CellFormat):
        labels (bool | Unset):  Default: True.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        format_=format_,
        labels=labels,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    labels: bool | Unset = True,
) -> File | Problem | None:
    """Download Observations

     The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty
    value.

    Each replicate has its own row. Standard errors, if there are any, are in the column `error` or the
    array `errors`,
    and groups in `group` or `groups`.

    Args:
        tensor_id (str):
        format_ (CellFormat):
        labels (bool | Unset):  Default: True.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return sync_detailed(
        tensor_id=tensor_id,
        client=client,
        format_=format_,
        labels=labels,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    labels: bool | Unset = True,
) -> Response[File | Problem]:
    """Download Observations

     The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty
    value.

    Each replicate has its own row. Standard errors, if there are any, are in the column `error` or the
    array `errors`,
    and groups in `group` or `groups`.

    Args:
        tensor_id (str):
        format_ (CellFormat):
        labels (bool | Unset):  Default: True.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[File | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        format_=format_,
        labels=labels,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    format_: CellFormat,
    labels: bool | Unset = True,
) -> File | Problem | None:
    """Download Observations

     The observations that are not superseded, oldest first. An unmeasurable cell has NaN, or an empty
    value.

    Each replicate has its own row. Standard errors, if there are any, are in the column `error` or the
    array `errors`,
    and groups in `group` or `groups`.

    Args:
        tensor_id (str):
        format_ (CellFormat):
        labels (bool | Unset):  Default: True.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        File | Problem
    """

    return (
        await asyncio_detailed(
            tensor_id=tensor_id,
            client=client,
            format_=format_,
            labels=labels,
        )
    ).parsed
