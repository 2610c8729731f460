from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.problem import Problem
from ...models.wedge_page import WedgePage
from ...types import UNSET, Response, Unset


def _get_kwargs(
    plan_id: str,
    *,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    params["page_size"] = page_size

    params["page_token"] = page_token

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/plans/{plan_id}/wedges".format(
            plan_id=quote(str(plan_id), safe=""),
        ),
        "params": params,
    }

    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Problem | WedgePage | None:
    if response.status_code == 200:
        response_200 = WedgePage.from_dict(response.json())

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


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[Problem | WedgePage]:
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
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Response[Problem | WedgePage]:
    """List Wedges

     List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2).

    Args:
        plan_id (str):
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | WedgePage]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        page_size=page_size,
        page_token=page_token,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Problem | WedgePage | None:
    """List Wedges

     List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2).

    Args:
        plan_id (str):
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | WedgePage
    """

    return sync_detailed(
        plan_id=plan_id,
        client=client,
        page_size=page_size,
        page_token=page_token,
    ).parsed


async def asyncio_detailed(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Response[Problem | WedgePage]:
    """List Wedges

     List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2).

    Args:
        plan_id (str):
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[Problem | WedgePage]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        page_size=page_size,
        page_token=page_token,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Problem | WedgePage | None:
    """List Wedges

     List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2).

    Args:
        plan_id (str):
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Problem | WedgePage
    """

    return (
        await asyncio_detailed(
            plan_id=plan_id,
            client=client,
            page_size=page_size,
            page_token=page_token,
        )
    ).parsed
