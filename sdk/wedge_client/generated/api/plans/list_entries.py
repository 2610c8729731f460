from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.entry_page import EntryPage
from ...models.list_entries_stage import ListEntriesStage
from ...models.problem import Problem
from ...types import UNSET, Response, Unset


def _get_kwargs(
    plan_id: str,
    *,
    stage: ListEntriesStage | Unset = UNSET,
    labels: bool | Unset = False,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    json_stage: str | Unset = UNSET
    if not isinstance(stage, Unset):
        json_stage = stage

    params["stage"] = json_stage

    params["labels"] = labels

    params["page_size"] = page_size

    params["page_token"] = page_token

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/plans/{plan_id}/entries".format(
            plan_id=quote(str(plan_id), safe=""),
        ),
        "params": params,
    }

    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> EntryPage | Problem | None:
    if response.status_code == 200:
        response_200 = EntryPage.from_dict(response.json())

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


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[EntryPage | Problem]:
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
    stage: ListEntriesStage | Unset = UNSET,
    labels: bool | Unset = False,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Response[EntryPage | Problem]:
    """List Entries

     List a plan's cells: each once, in the order to measure them.

    Args:
        plan_id (str):
        stage (ListEntriesStage | Unset):
        labels (bool | Unset):  Default: False.
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[EntryPage | Problem]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        stage=stage,
        labels=labels,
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
    stage: ListEntriesStage | Unset = UNSET,
    labels: bool | Unset = False,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> EntryPage | Problem | None:
    """List Entries

     List a plan's cells: each once, in the order to measure them.

    Args:
        plan_id (str):
        stage (ListEntriesStage | Unset):
        labels (bool | Unset):  Default: False.
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        EntryPage | Problem
    """

    return sync_detailed(
        plan_id=plan_id,
        client=client,
        stage=stage,
        labels=labels,
        page_size=page_size,
        page_token=page_token,
    ).parsed


async def asyncio_detailed(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    stage: ListEntriesStage | Unset = UNSET,
    labels: bool | Unset = False,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> Response[EntryPage | Problem]:
    """List Entries

     List a plan's cells: each once, in the order to measure them.

    Args:
        plan_id (str):
        stage (ListEntriesStage | Unset):
        labels (bool | Unset):  Default: False.
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[EntryPage | Problem]
    """

    kwargs = _get_kwargs(
        plan_id=plan_id,
        stage=stage,
        labels=labels,
        page_size=page_size,
        page_token=page_token,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    plan_id: str,
    *,
    client: AuthenticatedClient | Client,
    stage: ListEntriesStage | Unset = UNSET,
    labels: bool | Unset = False,
    page_size: int | Unset = 10000,
    page_token: str | Unset = UNSET,
) -> EntryPage | Problem | None:
    """List Entries

     List a plan's cells: each once, in the order to measure them.

    Args:
        plan_id (str):
        stage (ListEntriesStage | Unset):
        labels (bool | Unset):  Default: False.
        page_size (int | Unset):  Default: 10000.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        EntryPage | Problem
    """

    return (
        await asyncio_detailed(
            plan_id=plan_id,
            client=client,
            stage=stage,
            labels=labels,
            page_size=page_size,
            page_token=page_token,
        )
    ).parsed
