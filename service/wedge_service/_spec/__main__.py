"""Write the OpenAPI document to the path given, by default openapi/openapi.json."""

import json
import sys
from pathlib import Path

from wedge_store import Settings

from .._app import create_app

if __name__ == "__main__":
    text = json.dumps(create_app(Settings()).openapi(), indent=2, ensure_ascii=False) + "\n"
    Path(sys.argv[1] if len(sys.argv) > 1 else "openapi/openapi.json").write_text(text, encoding="utf-8")
