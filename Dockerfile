FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY . .
RUN UV_PROJECT_ENVIRONMENT=/opt/wedge uv sync --frozen --no-default-groups --extra arrays --extra cluster \
    --no-editable --compile-bytecode

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home wedge && install -d -o wedge /blobs /data /kernels
COPY --from=build /opt/wedge /opt/wedge
ENV PATH=/opt/wedge/bin:$PATH WEDGE_DATA_DIR=/data NUMBA_CACHE_DIR=/kernels
USER wedge
VOLUME ["/data", "/kernels"]
EXPOSE 8000
HEALTHCHECK --start-period=30s CMD ["wedge", "check", "api"]
CMD ["wedge", "serve", "--host", "0.0.0.0", "--require-keys"]
