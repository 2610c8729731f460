"""Add what FastAPI cannot see to its OpenAPI document: bodies, problems and keys. Then fit it for generators."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from .._http.bodies import JsonBody, file_body
from .._http.parameters import dependants
from .._http.problems import MEDIA_TYPE
from .._schemas.service import Problem
from .examples import ANSWERS

Json = dict[str, Any]

_DESCRIPTION = """\
Tensor completion as a service. Create a tensor, ask for a plan, send the measured values, start a job, and read its
predictions.

Indices are 0-based and ids are opaque. Unknown fields and query parameters are refused. Answers may gain fields in
later releases. Every error is a problem document whose `detail` names the cause, the place and the remedy."""

_PROBLEMS = {
    401: ("Unauthorized", "The service requires keys, and the request has no valid one."),
    403: ("Forbidden", "The service has no keys, and the Host or Origin header is foreign."),
    404: ("NotFound", "The id is unknown, or is another tenant's."),
    409: ("Conflict", "The tensor or job is in the wrong state for this."),
    413: ("TooLarge", "The request, or its answer, is past a limit."),
    422: ("InvalidInput", "The request cannot be used. Nothing was stored."),
    429: ("TooManyRequests", "The tenant has too many requests or queued jobs."),
    500: ("InternalError", "Stored data is damaged, or the service has a fault."),
    503: ("Unavailable", "A part of the service does not answer, or it is busy with other large requests."),
    507: ("StorageFull", "The service has no room to write. Nothing was stored."),
}
_RETRY_AFTER = {"Retry-After": {"description": "Seconds to wait before trying again.", "schema": {"type": "integer"}}}
_CELL_PATHS = ("/file", "/entries", "/wedges", "/observations")
_DEFAULT_SERVER = {"url": "http://127.0.0.1:8000", "description": "Where `wedge serve` listens by default."}
_SCHEMAS = "#/components/schemas/"


def build_spec(app: FastAPI) -> Json:
    spec = get_openapi(title=app.title, version=app.version, description=_DESCRIPTION, routes=app.routes)
    models: list[type[BaseModel]] = [Problem]
    for route in iter_route_contexts(app.routes):
        for method in getattr(route, "methods", None) or ():
            if operation := spec["paths"].get(route.path_format, {}).get(method.lower()):
                models += _add_body(operation, [each.call for each in dependants(route.dependant)])
                _add_problems(operation, method, route.path_format or "")
                _drop_null_from_parameters(operation)

    events = spec["paths"]["/v1/jobs/{job_id}/events"]["get"]["responses"]["200"]["content"]
    events["text/event-stream"]["schema"] = {"description": "Events named `job`, whose data is a Job as JSON."}

    schemas = spec["components"]["schemas"]
    added = models_json_schema([(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}")[1]
    schemas |= added["$defs"]
    del schemas["HTTPValidationError"], schemas["ValidationError"], schemas["LongArray"]
    for name, example in ANSWERS.items():
        schemas[name]["examples"] = [example]
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            _tidy(field)
    spec["components"] = {
        "schemas": dict(sorted(schemas.items())),
        "responses": {name: _problem(status, text) for status, (name, text) in _PROBLEMS.items()},
        "securitySchemes": {
            "key": {
                "type": "http",
                "scheme": "bearer",
                "description": "Needed if the service runs with --require-keys.",
            }
        },
    }
    _allow_integer_ends(schemas["JobRequest"]["properties"]["bounds"])
    _add_number_formats(spec)
    return spec | {"servers": [_DEFAULT_SERVER], "security": [{"key": []}, {}]}


def _add_number_formats(part: object) -> None:
    """Without a format, generators for Go, Java and others take 32 bits."""
    if isinstance(part, dict):
        kinds = part["type"] if isinstance(part.get("type"), list) else [part.get("type")]
        if "number" in kinds or "integer" in kinds:
            part.setdefault("format", "double" if "number" in kinds else "int64")
        part = list(part.values())
    for inner in part if isinstance(part, list) else ():
        _add_number_formats(inner)


def _allow_integer_ends(bounds: Json) -> None:
    """This allows nothing new. But openapi-generator's Go does not compile for a union of lists of `number | null`."""
    pair, by_target, _ = bounds["anyOf"]
    for ends in (pair, by_target["additionalProperties"]):
        ends["items"]["anyOf"].insert(1, {"type": "integer"})


def _add_body(operation: Json, calls: list[Any]) -> list[type[BaseModel]]:
    models: list[type[BaseModel]] = [call.model for call in calls if isinstance(call, JsonBody)]
    if models:
        content: Json = {"application/json": {"schema": {"$ref": _SCHEMAS + models[0].__name__}}}
    elif file_body in calls:
        content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    else:
        return []
    operation["requestBody"] = {"required": True, "content": content}
    return models


def _add_problems(operation: Json, method: str, path: str) -> None:
    statuses = {403, 503}
    if path.startswith("/v1/"):
        reads_model = path.startswith("/v1/jobs/{job_id}/") and not path.endswith(("/cancel", "/events"))
        statuses |= {401, 422, 429, 500}
        statuses |= {404} if "{" in path else set()
        statuses |= {409} if reads_model or ("{tensor_id}/" in path and method != "GET") else set()
        statuses |= {413} if reads_model or "requestBody" in operation or path.endswith(_CELL_PATHS) else set()
        statuses |= {507} if method != "GET" and not reads_model else set()
    else:
        operation["security"] = []
    operation["responses"].pop("422", None)
    for status in sorted(statuses):
        operation["responses"][str(status)] = {"$ref": f"#/components/responses/{_PROBLEMS[status][0]}"}


def _problem(status: int, description: str) -> Json:
    response: Json = {"description": description, "content": {MEDIA_TYPE: {"schema": {"$ref": _SCHEMAS + "Problem"}}}}
    return response | ({"headers": _RETRY_AFTER} if status in (429, 503, 507) else {})


def _drop_null_from_parameters(operation: Json) -> None:
    """A parameter is given or left out; a URL has no null."""
    for parameter in operation.get("parameters", ()):
        schema = parameter["schema"]
        kinds = [kind for kind in schema.get("anyOf", ()) if kind != {"type": "null"}]
        if len(kinds) == 1:
            del schema["anyOf"]
            schema |= kinds[0]
        schema.pop("description", None)
        _tidy(schema)


def _tidy(schema: Json) -> None:
    # Generators would name types after the titles, which only repeat the fields' names.
    schema.pop("title", None)
    if schema.get("default") is None:
        schema.pop("default", None)
