# Settings of openapi-python-client, which `make sdk` runs.
literal_enums: true
# A released name, from before `scale` could be a mapping.
class_overrides:
  JobRequestScaleType0: {class_name: JobRequestScale, module_name: job_request_scale}
post_hooks:
  - ruff check . --isolated --target-version py311 --select F,I,UP --fix-only --quiet --no-cache
  - ruff format . --isolated --line-length 120 --quiet --no-cache
