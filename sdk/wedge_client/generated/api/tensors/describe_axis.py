from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.description_request import DescriptionRequest
from ...models.problem import Problem
from ...models.tensor import Tensor
from ...types import Response


def _get_kwargs(
    tensor_id: str,
    axis: str,
    *,
    body: DescriptionRequest,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}

    _kwargs: dict[str, Any] = {
        "method": "patch",
        "url": "/v1/tensors/{tensor_id}/axes/{axis}".format(
            tensor_id=quote(str(tensor_id), safe=""),
            axis=quote(str(axis), safe=""),
        ),
    }

    _kwargs["json"] = body.to_dict()

    headers["Content-Type"] = "application/json"

    _kwargs["headers"] = headers
    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Problem | Tensor | None:
    if response.status_code == 200:
        response_200 = Tensor.from_dict(response.json())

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

    if response.status_code == 507:
        response_507 = Problem.from_dict(response.json())

        return response_507

    if client.raise_on_unexpected_status:
        raise errors.UnexpectedStatus(response.status_code, response.content)
    else:
        return None


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[Problem | Tensor]:
    return Response(
        status_code=HTTPStatus(response.status_code),
        content=response.content,
        headers=response.headers,
        parsed=_parse_response(client=client, response=response),
    )


def sync_detailed(
    tensor_id: str,
    axis: str,
    *,
    client: AuthenticatedClient | Client,
    body: DescriptionRequest,
) -> Response[Problem | Tensor]:
    """Describe Axis

     Set the coordinates or the features of an axis, or whether it is continuous, for later plans and
    jobs.

    Args:
        tensor_id (str):
        axis (str):
        body (DescriptionRequest): What is known about the indices of an axis. A field that is
            left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | Tensor]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        axis=axis,
        body=body,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    tensor_id: str,
    axis: str,
    *,
    client: AuthenticatedClient | Client,
    body: DescriptionRequest,
) -> Problem | Tensor | None:
    """Describe Axis

     Set the coordinates or the features of an axis, or whether it is continuous, for later plans and
    jobs.

    Args:
        tensor_id (str):
        axis (str):
        body (DescriptionRequest): What is known about the indices of an axis. A field that is
            left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | Tensor
    """

    return sync_detailed(
        tensor_id=tensor_id,
        axis=axis,
        client=client,
        body=body,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    axis: str,
    *,
    client: AuthenticatedClient | Client,
    body: DescriptionRequest,
) -> Response[Problem | Tensor]:
    """Describe Axis

     Set the coordinates or the features of an axis, or whether it is continuous, for later plans and
    jobs.

    Args:
        tensor_id (str):
        axis (str):
        body (DescriptionRequest): What is known about the indices of an axis. A field that is
            left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | Tensor]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        axis=axis,
        body=body,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    axis: str,
    *,
    client: AuthenticatedClient | Client,
    body: DescriptionRequest,
) -> Problem | Tensor | None:
    """Describe Axis

     Set the coordinates or the features of an axis, or whether it is continuous, for later plans and
    jobs.

    Args:
        tensor_id (str):
        axis (str):
        body (DescriptionRequest): What is known about the indices of an axis. A field that is
            left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | Tensor
    """

    return (
        await asyncio_detailed(
            tensor_id=tensor_id,
            axis=axis,
            client=client,
            body=body,
        )
    ).parsed
