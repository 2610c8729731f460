# Settings of openapi-python-client, which `make sdk` runs.
literal_enums: true
post_hooks:
  - ruff check . --isolated --target-version py311 --select F,I,UP --fix-only --quiet --no-cache
  - ruff format . --isolated --line-length 120 --quiet --no-cache
