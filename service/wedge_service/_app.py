"""Put the application together."""

import gc
import signal
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from functools import cache, partial
from importlib.metadata import version
from types import FrameType

from fastapi import Depends, FastAPI
from starlette.types import Lifespan

from wedge_store import Settings, Store

from ._context import Service
from ._heavy.pool import Pool
from ._heavy.relay import Relay
from ._heavy.spool import Spool
from ._http.access import caller
from ._http.docs_page import add_docs_page
from ._http.guards import OriginGuard
from ._http.metrics import Metrics, StoreCollector
from ._http.parameters import check_parameters
from ._http.problems import handle_errors
from ._http.recorder import Recorder
from ._pages import routes as pages
from ._pages.rendering import show_errors_to_browsers, static_files
from ._routes import changes, diagnostics, downloads, jobs, models, observations, plans, service, tensors, uploads
from ._spec.document import build_spec


def create_app(settings: Settings) -> FastAPI:
    """The ASGI application. It opens the store when it starts, and closes it when it stops."""
    app = routed_app(partial(_lifespan, settings))
    app.include_router(service.probes)
    app.mount("/static", static_files())
    add_docs_page(app)
    app.openapi = cache(partial(build_spec, app))  # type: ignore[method-assign]

    app.add_middleware(Relay)
    if not settings.require_keys:
        app.add_middleware(OriginGuard, settings=settings)
    app.state.metrics = Metrics()
    app.add_middleware(Recorder, metrics=app.state.metrics)
    return app


def routed_app(lifespan: Lifespan[FastAPI] | None = None) -> FastAPI:
    """The routes that work on a tenant's data, which the API and its children both answer."""
    app = FastAPI(
        title="wedge-completion",
        version=version("wedge-completion"),
        openapi_url=None,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        redirect_slashes=False,
        telemetry={
            "tracing": False,
            "metrics": False,
            "logs": False,
            "operation_spans": False,
            "auto_configure": False,
        },
    )
    for module in (tensors, changes, plans, observations, uploads, jobs, models, diagnostics, downloads, service):
        app.include_router(module.router, prefix="/v1", dependencies=[Depends(caller), Depends(check_parameters)])
    app.include_router(pages.router)
    handle_errors(app)
    show_errors_to_browsers(app)
    return app


@asynccontextmanager
async def _lifespan(settings: Settings, app: FastAPI) -> AsyncIterator[None]:
    with Store(settings) as store, ExitStack() as stack:
        app.state.service = running = Service(store)
        app.state.spool, app.state.pool = Spool(settings), Pool(settings)
        stack.callback(app.state.pool.close)
        app.state.metrics.registry.register(collector := StoreCollector(store))
        stack.callback(app.state.metrics.registry.unregister, collector)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGINT):
                stack.enter_context(_before_handler(number, running.watch.drain))
            # A full collection over the imported libraries would stall every request for a tenth of a second.
            gc.freeze()
        yield


@contextmanager
def _before_handler(number: signal.Signals, action: Callable[[], None]) -> Iterator[None]:
    """The server waits for open requests before it tells the application to stop, so long polls need earlier word."""
    handler = signal.getsignal(number)
    if not callable(handler):
        yield
        return

    def handle(received: int, frame: FrameType | None) -> None:
        action()
        handler(received, frame)

    signal.signal(number, handle)
    try:
        yield
    finally:
        signal.signal(number, handler)
