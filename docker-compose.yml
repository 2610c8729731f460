# A team's service. Put the two secrets in .env first: see docs/operation.md.
name: wedge

x-wedge: &wedge
  image: wedge-completion
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  volumes: ["blobs:/blobs"]
  environment:
    WEDGE_DATABASE_URL: postgresql://wedge:${POSTGRES_PASSWORD:?set it in .env}@postgres/wedge
    WEDGE_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
    WEDGE_BLOB_URL: /blobs/wedge/blobs
    WEDGE_REQUIRE_KEYS: "true"
    WEDGE_DRAIN_SECONDS: "20"

x-after-migration: &after-migration
  migrate: {condition: service_completed_successfully}
  redis: {condition: service_healthy}

services:
  migrate:
    <<: *wedge
    # The one service that builds the image: builds of one tag at the same time can collide.
    build: .
    command: [wedge, migrate]
    restart: on-failure
    healthcheck: {disable: true}
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *wedge
    command: [wedge, api, --host, 0.0.0.0, --port, "8000"]
    ports: ["${WEDGE_PUBLISH:-127.0.0.1:8000}:8000"]
    healthcheck: {test: [CMD, wedge, check, api], interval: 30s, start_period: 30s}
    depends_on: *after-migration

  worker:
    <<: *wedge
    command: [wedge, worker]
    volumes: ["blobs:/blobs", "kernels:/kernels"]
    healthcheck: {test: [CMD, wedge, check, worker], interval: 30s, start_period: 60s}
    depends_on: *after-migration

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: wedge
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["records:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, -h, 127.0.0.1, -U, wedge], interval: 5s, retries: 20}

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck: {test: [CMD-SHELL, redis-cli ping | grep -q PONG], interval: 5s, retries: 20}

volumes:
  records:
  blobs:
  kernels:
