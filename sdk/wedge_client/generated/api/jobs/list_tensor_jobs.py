from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import httpx

from ... import errors
from ...client import AuthenticatedClient, Client
from ...models.job_page import JobPage
from ...models.job_state import JobState
from ...models.problem import Problem
from ...types import UNSET, Response, Unset


def _get_kwargs(
    tensor_id: str,
    *,
    state: JobState | Unset = UNSET,
    page_size: int | Unset = 100,
    page_token: str | Unset = UNSET,
) -> dict[str, Any]:

    params: dict[str, Any] = {}

    json_state: str | Unset = UNSET
    if not isinstance(state, Unset):
        json_state = state

    params["state"] = json_state

    params["page_size"] = page_size

    params["page_token"] = page_token

    params = {k: v for k, v in params.items() if v is not UNSET and v is not None}

    _kwargs: dict[str, Any] = {
        "method": "get",
        "url": "/v1/tensors/{tensor_id}/jobs".format(
            tensor_id=quote(str(tensor_id), safe=""),
        ),
        "params": params,
    }

    return _kwargs


def _parse_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> JobPage | Problem | None:
    if response.status_code == 200:
        response_200 = JobPage.from_dict(response.json())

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


def _build_response(*, client: AuthenticatedClient | Client, response: httpx.Response) -> Response[JobPage | Problem]:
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
    state: JobState | Unset = UNSET,
    page_size: int | Unset = 100,
    page_token: str | Unset = UNSET,
) -> Response[JobPage | Problem]:
    """List Tensor Jobs

     List one tensor's jobs, newest first.

    Args:
        tensor_id (str):
        state (JobState | Unset):
        page_size (int | Unset):  Default: 100.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[JobPage | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        state=state,
        page_size=page_size,
        page_token=page_token,
    )

    response = client.get_httpx_client().request(
        **kwargs,
    )

    return _build_response(client=client, response=response)


def sync(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    state: JobState | Unset = UNSET,
    page_size: int | Unset = 100,
    page_token: str | Unset = UNSET,
) -> JobPage | Problem | None:
    """List Tensor Jobs

     List one tensor's jobs, newest first.

    Args:
        tensor_id (str):
        state (JobState | Unset):
        page_size (int | Unset):  Default: 100.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        JobPage | Problem
    """

    return sync_detailed(
        tensor_id=tensor_id,
        client=client,
        state=state,
        page_size=page_size,
        page_token=page_token,
    ).parsed


async def asyncio_detailed(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    state: JobState | Unset = UNSET,
    page_size: int | Unset = 100,
    page_token: str | Unset = UNSET,
) -> Response[JobPage | Problem]:
    """List Tensor Jobs

     List one tensor's jobs, newest first.

    Args:
        tensor_id (str):
        state (JobState | Unset):
        page_size (int | Unset):  Default: 100.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        Response[JobPage | Problem]
    """

    kwargs = _get_kwargs(
        tensor_id=tensor_id,
        state=state,
        page_size=page_size,
        page_token=page_token,
    )

    response = await client.get_async_httpx_client().request(**kwargs)

    return _build_response(client=client, response=response)


async def asyncio(
    tensor_id: str,
    *,
    client: AuthenticatedClient | Client,
    state: JobState | Unset = UNSET,
    page_size: int | Unset = 100,
    page_token: str | Unset = UNSET,
) -> JobPage | Problem | None:
    """List Tensor Jobs

     List one tensor's jobs, newest first.

    Args:
        tensor_id (str):
        state (JobState | Unset):
        page_size (int | Unset):  Default: 100.
        page_token (str | Unset):

    Raises:
        errors.UnexpectedStatus: If the server returns an undocumented status code and Client.raise_on_unexpected_status is True.
        httpx.TimeoutException: If the request takes longer than Client.timeout.

    Returns:
        JobPage | Problem
    """

    return (
        await asyncio_detailed(
            tensor_id=tensor_id,
            client=client,
            state=state,
            page_size=page_size,
            page_token=page_token,
        )
    ).parsed
