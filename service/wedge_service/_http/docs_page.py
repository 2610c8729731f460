"""/docs and /openapi.json. Their links are relative, so they also work where a proxy serves the API under a path."""

from importlib.resources import files

from fastapi import FastAPI, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles


def add_docs_page(app: FastAPI) -> None:
    app.mount("/docs/static", StaticFiles(directory=str(files("fastapi_offline") / "static")))

    @app.api_route("/openapi.json", methods=["GET", "HEAD"], include_in_schema=False)
    async def show_spec() -> Response:
        # A relative server is wherever the document was read from.
        return JSONResponse(app.openapi() | {"servers": [{"url": "."}]})

    @app.get("/docs", include_in_schema=False)
    async def show_docs() -> Response:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title=app.title,
            swagger_js_url="docs/static/swagger-ui-bundle.js",
            swagger_css_url="docs/static/swagger-ui.css",
            swagger_favicon_url="docs/static/favicon.png",
            swagger_ui_parameters={"validatorUrl": None},
        )
