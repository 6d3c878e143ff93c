# Copy .env.example to .env, set the password in it, then: docker compose up --detach --build
name: pilotwatch

x-pilotwatch: &pilotwatch
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: &environment
    PILOTWATCH_DATABASE_URL: postgresql://pilotwatch@database:5432/pilotwatch
    # Outside the URL, so that it needs no escaping.
    PGPASSWORD: ${PILOTWATCH_DB_PASSWORD:?set it in .env, see .env.example}
    # For each process. On a small host the database allows 25 in all; docs/operations.md adds them up.
    PILOTWATCH_DATABASE_CONNECTIONS: "4"
    PILOTWATCH_REDIS_URL: redis://redis:6379/0
    PILOTWATCH_ADMIN_TOKEN: ${PILOTWATCH_ADMIN_TOKEN:-}
    PILOTWATCH_PUBLIC_URL: ${PILOTWATCH_PUBLIC_URL:-}
    PILOTWATCH_SMTP_URL: ${PILOTWATCH_SMTP_URL:-}
    PILOTWATCH_EMAIL_FROM: ${PILOTWATCH_EMAIL_FROM:-}
    PILOTWATCH_ALERT_EMAIL: ${PILOTWATCH_ALERT_EMAIL:-}
    PILOTWATCH_ALERT_WEBHOOK: ${PILOTWATCH_ALERT_WEBHOOK:-}
    PILOTWATCH_WEATHER_URL: ${PILOTWATCH_WEATHER_URL:-}
    PILOTWATCH_WEATHER_KEY: ${PILOTWATCH_WEATHER_KEY:-}
    PILOTWATCH_MQTT_URL: ${PILOTWATCH_MQTT_URL:-}
    PILOTWATCH_MQTT_TOPICS: ${PILOTWATCH_MQTT_TOPICS:-}
    PILOTWATCH_MQTT_CLIENT_ID: ${PILOTWATCH_MQTT_CLIENT_ID:-}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

# Beat sends the task by which the worker reports in, so one check covers both.
x-worker-health: &worker-health
  test: [CMD, pilotwatch, health]
  interval: 30s
  timeout: 20s
  start_period: 60s

services:
  database:
    image: timescale/timescaledb:2.29.2-pg18
    restart: unless-stopped
    shm_size: 256mb
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: pilotwatch
      POSTGRES_DB: pilotwatch
      POSTGRES_PASSWORD: ${PILOTWATCH_DB_PASSWORD:?set it in .env, see .env.example}
      TIMESCALEDB_TELEMETRY: "off"
    volumes:
      # From PostgreSQL 18 on, the data lies in a folder per version below this one, not in .../data.
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP: the server that sets up a new volume answers only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pilotwatch, --dbname, pilotwatch]
      interval: 5s
      timeout: 5s
      start_period: 60s

  redis:
    image: redis:8.2.2-alpine
    restart: unless-stopped
    user: redis
    # It holds nothing that can't be lost.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 5s

  migrate:
    <<: *pilotwatch
    command: [pilotwatch, migrate]
    restart: "no"
    volumes: ["backups:/backups"]
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *pilotwatch
    command: [pilotwatch, web, --host, 0.0.0.0, --port, "${PILOTWATCH_PORT:-8000}"]
    environment:
      <<: *environment
      PILOTWATCH_DATABASE_CONNECTIONS: "9"
    volumes: ["backups:/backups"]
    ports:
      - "${PILOTWATCH_BIND:-127.0.0.1}:${PILOTWATCH_PORT:-8000}:${PILOTWATCH_PORT:-8000}"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get('http://127.0.0.1:${PILOTWATCH_PORT:-8000}/health', trust_env=False).raise_for_status()
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *pilotwatch
    command: [pilotwatch, worker, --concurrency, "2"]
    healthcheck: *worker-health

  beat:
    <<: *pilotwatch
    command: [pilotwatch, beat]
    healthcheck: *worker-health

  mqtt:
    <<: *pilotwatch
    command: [pilotwatch, mqtt, --idle]

volumes:
  database:
  backups:
