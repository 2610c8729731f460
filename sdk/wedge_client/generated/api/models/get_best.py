from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.best_cells import BestCells
from ...models.get_best_goal import GetBestGoal
from ...models.problem import Problem
from ...types import UNSET, Response, Unset


def _get_kwargs(
    job_id: str,
    *,
    goal: GetBestGoal | Unset = "max",
    count: int | Unset = 10,
    at: str | Unset = UNSET,
    select: list[str] | Unset = UNSET,
    level: float | Unset = 0.9,
    per: str | Unset = UNSET,
    across: str | Unset = UNSET,
    target: str | Unset = UNSET,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    json_goal: str | Unset = UNSET
    if not isinstance(goal, Unset):
        json_goal = goal

    params["goal"] = json_goal

    params["count"] = count

    params["at"] = at

    json_select: list[str] | Unset = UNSET
    if not isinstance(select, Unset):
        json_select = select

    params["select"] = json_select

    params["level"] = level

    params["per"] = per

    params["across"] = across

    params["target"] = target

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/jobs/{job_id}/best".format(
            job_id=quote(str(job_id), safe=""),
        ),
        "params": params,
    }

    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> BestCells | Problem | None:
    if response.status_code == 200:
        response_200 = BestCells.from_dict(response.json())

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

    if client.raise_on_unexpected_status:
        raise errors.UnexpectedStatus(response.status_code, response.content)
    else:
        return None


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[BestCells | Problem]:
    return Response(
        status_code=HTTPStatus(response.status_code),
        content=response.content,
        headers=response.headers,
        parsed=_parse_response(client=client, response=response),
    )


def sync_detailed(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    goal: GetBestGoal | Unset = "max",
    count: int | Unset = 10,
    at: str | Unset = UNSET,
    select: list[str] | Unset = UNSET,
    level: float | Unset = 0.9,
    per: str | Unset = UNSET,
    across: str | Unset = UNSET,
    target: str | Unset = UNSET,
) -> Response[BestCells | Problem]:
    """Get Best

     Find the cells with the best predictions, without going through all. `at` and `select` narrow the
    search.

    Args:
        job_id (str):
        goal (GetBestGoal | Unset):  Default: 'max'.
        count (int | Unset):  Default: 10.
        at (str | Unset):
        select (list[str] | Unset):
        level (float | Unset):  Default: 0.9.
        per (str | Unset):
        across (str | Unset):
        target (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[BestCells | Problem]
    """

    kwargs = _get_kwargs(
        job_id=job_id,
        goal=goal,
        count=count,
        at=at,
        select=select,
        level=level,
        per=per,
        across=across,
        target=target,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    goal: GetBestGoal | Unset = "max",
    count: int | Unset = 10,
    at: str | Unset = UNSET,
    select: list[str] | Unset = UNSET,
    level: float | Unset = 0.9,
    per: str | Unset = UNSET,
    across: str | Unset = UNSET,
    target: str | Unset = UNSET,
) -> BestCells | Problem | None:
    """Get Best

     Find the cells with the best predictions, without going through all. `at` and `select` narrow the
    search.

    Args:
        job_id (str):
        goal (GetBestGoal | Unset):  Default: 'max'.
        count (int | Unset):  Default: 10.
        at (str | Unset):
        select (list[str] | Unset):
        level (float | Unset):  Default: 0.9.
        per (str | Unset):
        across (str | Unset):
        target (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        BestCells | Problem
    """

    return sync_detailed(
        job_id=job_id,
        client=client,
        goal=goal,
        count=count,
        at=at,
        select=select,
        level=level,
        per=per,
        across=across,
        target=target,
    ).parsed


async def asyncio_detailed(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    goal: GetBestGoal | Unset = "max",
    count: int | Unset = 10,
    at: str | Unset = UNSET,
    select: list[str] | Unset = UNSET,
    level: float | Unset = 0.9,
    per: str | Unset = UNSET,
    across: str | Unset = UNSET,
    target: str | Unset = UNSET,
) -> Response[BestCells | Problem]:
    """Get Best

     Find the cells with the best predictions, without going through all. `at` and `select` narrow the
    search.

    Args:
        job_id (str):
        goal (GetBestGoal | Unset):  Default: 'max'.
        count (int | Unset):  Default: 10.
        at (str | Unset):
        select (list[str] | Unset):
        level (float | Unset):  Default: 0.9.
        per (str | Unset):
        across (str | Unset):
        target (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[BestCells | Problem]
    """

    kwargs = _get_kwargs(
        job_id=job_id,
        goal=goal,
        count=count,
        at=at,
        select=select,
        level=level,
        per=per,
        across=across,
        target=target,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    job_id: str,
    *,
    client: AuthenticatedClient | Client,
    goal: GetBestGoal | Unset = "max",
    count: int | Unset = 10,
    at: str | Unset = UNSET,
    select: list[str] | Unset = UNSET,
    level: float | Unset = 0.9,
    per: str | Unset = UNSET,
    across: str | Unset = UNSET,
    target: str | Unset = UNSET,
) -> BestCells | Problem | None:
    """Get Best

     Find the cells with the best predictions, without going through all. `at` and `select` narrow the
    search.

    Args:
        job_id (str):
        goal (GetBestGoal | Unset):  Default: 'max'.
        count (int | Unset):  Default: 10.
        at (str | Unset):
        select (list[str] | Unset):
        level (float | Unset):  Default: 0.9.
        per (str | Unset):
        across (str | Unset):
        target (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        BestCells | Problem
    """

    return (
        await asyncio_detailed(
            job_id=job_id,
            client=client,
            goal=goal,
            count=count,
            at=at,
            select=select,
            level=level,
            per=per,
            across=across,
            target=target,
        )
    ).parsed
