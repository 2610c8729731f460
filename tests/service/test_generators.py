"""What generators of clients need from the OpenAPI document."""

import json
from pathlib import Path

SPEC = Path(__file__).parents[2] / "openapi" / "openapi.json"


def test_numbers_have_64_bits():
    parts = []
    json.loads(SPEC.read_text(), object_hook=lambda part: parts.append(part) or part)
    for kind, expected in (("number", "double"), ("integer", "int64")):
        typed = [part for part in parts if isinstance(part.get("type"), str | list) and kind in part["type"]]
        assert {part.get("format") for part in typed} == {expected}


def test_the_file_names_a_whole_address_and_the_service_itself(http):
    spec = json.loads(SPEC.read_text())
    assert spec["servers"][0]["url"] == "http://127.0.0.1:8000"
    assert http.get("/openapi.json").json() == spec | {"servers": [{"url": "."}]}
