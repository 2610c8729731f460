"""Who is calling: the dependency that every route with a tenant's data takes."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from wedge_store import DEFAULT_TENANT

from .._context import Context, Service
from .problems import UnauthorizedError

# A browser cannot add a header to a link or an EventSource, so the report page keeps the key in this cookie.
KEY_COOKIE = "wedge_key"


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def authenticate(request: Request, key: str | None) -> Context:
    """The context of the key's tenant. Where keys are not required, everyone is the default tenant."""
    service = service_of(request)
    tenant: str | None = DEFAULT_TENANT
    if service.settings.require_keys:
        if not key:
            raise UnauthorizedError("This service needs a key. Send the header 'Authorization: Bearer KEY'.")
        tenant = await run_in_threadpool(service.store.keys.authenticate, key)
    if tenant is None:
        raise UnauthorizedError("The key is unknown or was revoked. The operator makes keys with `wedge keys create`.")
    request.state.tenant = tenant
    if service.rate is not None:
        service.rate.admit(tenant)
    return Context(service, tenant)


async def caller(request: Request) -> Context:
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        # Another page can make a browser send the cookie too, so it opens only what changes nothing.
        key = request.cookies.get(KEY_COOKIE, "") if request.method in ("GET", "HEAD") else ""
    return await authenticate(request, key.strip())


Caller = Annotated[Context, Depends(caller)]
