# Any Debian-like base with Python 3.11 or later, and its venv module, will do.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN python3 -m venv /opt/uv && /opt/uv/bin/pip install --no-cache-dir uv==0.13.15
ENV UV_PROJECT_ENVIRONMENT=/opt/beachmark UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1 UV_PYTHON_DOWNLOADS=never
WORKDIR /src
# The dependencies come first, so that a change to the source reuses their layer.
COPY pyproject.toml uv.lock ./
RUN /opt/uv/bin/uv sync --frozen --no-dev --no-install-project
COPY . .
RUN /opt/uv/bin/uv sync --frozen --no-dev --no-editable

FROM ${BASE}
LABEL org.opencontainers.image.title="Beachmark" \
      org.opencontainers.image.description="Probabilistic fatigue as a service" \
      org.opencontainers.image.licenses="MIT"
RUN groupadd --gid 10001 beachmark \
    && useradd --uid 10001 --gid 10001 --no-log-init --no-create-home --home-dir /tmp beachmark \
    && install --directory --owner 10001 --group 10001 /data
COPY --from=build /opt/beachmark /opt/beachmark
# Only /tmp is written to, and /data under `serve`. Kernels are compiled for the processor that runs them, so a worker
# makes them as it starts and keeps them in the cache.
ENV PATH=/opt/beachmark/bin:$PATH \
    HOME=/tmp \
    XDG_CACHE_HOME=/tmp/cache \
    PYTHONUNBUFFERED=1 \
    BEACHMARK_HOST=0.0.0.0 \
    BEACHMARK_DATA_DIR=/data
USER 10001:10001
WORKDIR /tmp
EXPOSE 8000
ENTRYPOINT ["beachmark"]
CMD ["serve"]
