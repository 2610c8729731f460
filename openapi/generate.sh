#!/bin/sh
# Writes the spec from the service, and the clients from the spec. The TypeScript types need npm.
set -eu
python -m wedge_service._spec openapi/openapi.json
rm -rf sdk/wedge_client/generated
openapi-python-client generate --path openapi/openapi.json --config openapi/python-client.yaml --meta none \
    --output-path sdk/wedge_client/generated --fail-on-warning
cd sdk/typescript
test -d node_modules || npm ci --silent
npm run --silent generate
