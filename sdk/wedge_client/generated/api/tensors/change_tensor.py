from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.problem import Problem
from ...models.tensor import Tensor
from ...models.tensor_change import TensorChange
from ...types import Response


def _get_kwargs(
    tensor_id: str,
    *,
    body: TensorChange,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}

    _kwargs: dict[str, Any] = {
        "method": "patch",
        "url": "/v1/tensors/{tensor_id}".format(
            tensor_id=quote(str(tensor_id), safe=""),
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
    *,
    client: AuthenticatedClient | Client,
    body: TensorChange,
) -> Response[Problem | Tensor]:
    """Change Tensor

     Name a tensor's values. Its jobs stay up to date.

    Args:
        tensor_id (str):
        body (TensorChange): A field that is left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | Tensor]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: TensorChange,
) -> Problem | Tensor | None:
    """Change Tensor

     Name a tensor's values. Its jobs stay up to date.

    Args:
        tensor_id (str):
        body (TensorChange): A field that is left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | Tensor
    """

    return sync_detailed(
        tensor_id=tensor_id,
        client=client,
        body=body,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: TensorChange,
) -> Response[Problem | Tensor]:
    """Change Tensor

     Name a tensor's values. Its jobs stay up to date.

    Args:
        tensor_id (str):
        body (TensorChange): A field that is left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | Tensor]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: TensorChange,
) -> Problem | Tensor | None:
    """Change Tensor

     Name a tensor's values. Its jobs stay up to date.

    Args:
        tensor_id (str):
        body (TensorChange): A field that is left out stays as it is, and null removes it.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | Tensor
    """

    return (
        await asyncio_detailed(
            tensor_id=tensor_id,
            client=client,
            body=body,
        )
    ).parsed
