"""The HTTP service. Internal to wedge-completion: what is promised is the API in openapi/openapi.json."""

from ._app import create_app

__all__ = ["create_app"]
