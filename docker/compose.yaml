# Copy .env.example to .env and fill it in. docs/deployment.md has the rest.
name: kabinet

x-logging: &logging
  driver: local

x-kabinet: &kabinet
  image: kabinet
  pull_policy: never
  env_file: .env
  environment:
    KABINET_ENV: production
    KABINET_HTTPS: "true"
    KABINET_HOSTS: ${KABINET_HOST:?}
    DATABASE_URL: postgres://kabinet:${POSTGRES_PASSWORD:?}@postgres/kabinet
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: *logging

x-process: &process
  <<: *kabinet
  restart: unless-stopped
  stop_grace_period: 1m
  depends_on:
    setup: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-worker-check: &worker-check
  interval: 2m
  timeout: 30s
  start_period: 1m

services:
  # Also runs any other command: docker compose run --rm setup kabinet …
  setup:
    <<: *kabinet
    build: {context: .., dockerfile: docker/Dockerfile}
    command: kabinet setup
    volumes:
      - data:/data
      - backups:/backups
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *process
    command: gunicorn portal.wsgi --bind 0.0.0.0:8000 --workers 2 --threads 4 --no-control-socket
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import httpx, os;
          httpx.get("http://127.0.0.1:8000/healthz", headers={"Host": os.environ["KABINET_HOST"]},
          timeout=25, trust_env=False).raise_for_status()
      interval: 30s
      timeout: 30s
      start_period: 1m

  worker-prompt:
    <<: *process
    command: celery --app portal.celery --quiet worker --hostname worker-prompt@%h --queues prompt,outbox --concurrency 2
    healthcheck:
      <<: *worker-check
      test: celery --app portal.celery inspect ping --timeout 10 --destination worker-prompt@$$(hostname)

  worker-jobs:
    <<: *process
    command: celery --app portal.celery --quiet worker --hostname worker-jobs@%h --queues jobs --concurrency 2
    healthcheck:
      <<: *worker-check
      test: celery --app portal.celery inspect ping --timeout 10 --destination worker-jobs@$$(hostname)

  worker-bulk:
    <<: *process
    command: celery --app portal.celery --quiet worker --hostname worker-bulk@%h --queues batches,pdfs --concurrency 2
    healthcheck:
      <<: *worker-check
      test: celery --app portal.celery inspect ping --timeout 10 --destination worker-bulk@$$(hostname)

  beat:
    <<: *process
    command: celery --app portal.celery --quiet beat

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: kabinet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    # By default a failed statement is logged with its values.
    command: postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username kabinet
      interval: 5s
      retries: 12
    logging: *logging

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: redis-cli ping
      interval: 5s
    logging: *logging

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      KABINET_HOST: ${KABINET_HOST:?}
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web: {condition: service_healthy}
    logging: *logging

volumes:
  backups:
  certificates:
  data:
  postgres:
