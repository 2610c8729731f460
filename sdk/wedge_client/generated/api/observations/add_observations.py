from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.batch import Batch
from ...models.observations_request import ObservationsRequest
from ...models.problem import Problem
from ...types import UNSET, Response, Unset


def _get_kwargs(
    tensor_id: str,
    *,
    body: ObservationsRequest,
    idempotency_key: str | Unset = UNSET,
) -> dict[str, Any]:
    headers: dict[str, Any] = {}
    if not isinstance(idempotency_key, Unset):
        headers["Idempotency-Key"] = idempotency_key

    _kwargs: dict[str, Any] = {
        "method": "post",
        "url": "/v1/tensors/{tensor_id}/observations".format(
            tensor_id=quote(str(tensor_id), safe=""),
        ),
    }

    _kwargs["json"] = body.to_dict()

    headers["Content-Type"] = "application/json"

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
    body: ObservationsRequest,
    idempotency_key: str | Unset = UNSET,
) -> Response[Batch | Problem]:
    """Add Observations

     Store a batch of measured cells, whole or not at all. They need not come from a plan.

    Args:
        tensor_id (str):
        idempotency_key (str | Unset):
        body (ObservationsRequest): Measured cells. They are stored all or none. Repeated cells
            are replicates, unless `replace` is set.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Batch | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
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
    body: ObservationsRequest,
    idempotency_key: str | Unset = UNSET,
) -> Batch | Problem | None:
    """Add Observations

     Store a batch of measured cells, whole or not at all. They need not come from a plan.

    Args:
        tensor_id (str):
        idempotency_key (str | Unset):
        body (ObservationsRequest): Measured cells. They are stored all or none. Repeated cells
            are replicates, unless `replace` is set.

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
        idempotency_key=idempotency_key,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: ObservationsRequest,
    idempotency_key: str | Unset = UNSET,
) -> Response[Batch | Problem]:
    """Add Observations

     Store a batch of measured cells, whole or not at all. They need not come from a plan.

    Args:
        tensor_id (str):
        idempotency_key (str | Unset):
        body (ObservationsRequest): Measured cells. They are stored all or none. Repeated cells
            are replicates, unless `replace` is set.

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Batch | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        body=body,
        idempotency_key=idempotency_key,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    body: ObservationsRequest,
    idempotency_key: str | Unset = UNSET,
) -> Batch | Problem | None:
    """Add Observations

     Store a batch of measured cells, whole or not at all. They need not come from a plan.

    Args:
        tensor_id (str):
        idempotency_key (str | Unset):
        body (ObservationsRequest): Measured cells. They are stored all or none. Repeated cells
            are replicates, unless `replace` is set.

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
            idempotency_key=idempotency_key,
        )
    ).parsed
