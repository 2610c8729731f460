"""The OpenAPI document. `python -m wedge_service._spec` writes it to openapi/openapi.json."""
