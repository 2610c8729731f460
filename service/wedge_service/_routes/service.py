"""Probes, metrics and limits."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from wedge_store import UnavailableError

from .._http.access import Caller, service_of
from .._schemas.service import Health, Limits

router = APIRouter(tags=["service"])
probes = APIRouter(tags=["service"])


@router.get("/limits", response_model=Limits)
async def get_limits(context: Caller) -> BaseModel:
    """The limits of this service, so that a client can size its requests."""
    return Limits.model_validate(context.settings, from_attributes=True)


@probes.get("/healthz")
async def check_health() -> Health:
    """200 while the process lives. Needs no key."""
    return Health(status="alive")


@probes.get("/readyz")
def check_ready(request: Request) -> Health:
    """200 when a job could run now, and otherwise 503 with the part at fault. Needs no key."""
    service = service_of(request)
    if service.watch.draining:
        raise UnavailableError("The service is stopping.")
    service.store.check_ready()
    return Health(status="ready")


@probes.get("/metrics", include_in_schema=False)
def get_metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
