# One API and two workers, on Postgres with pgvector and Redis. docs/deployment.md shows how to make
# the .env file that it needs: no secret has a default.
x-galley: &galley
  build:
    context: .
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  # Longer than GALLEY_DRAIN_SECONDS, so that steps in flight are saved.
  stop_grace_period: 45s
  env_file: .env
  environment:
    DATABASE_URL: postgres://galley:${POSTGRES_PASSWORD:?Set it in .env}@postgres/galley
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis
    GALLEY_ADMIN_KEY: ${GALLEY_ADMIN_KEY:?Set it in .env}
    GALLEY_SECRET_KEY: ${GALLEY_SECRET_KEY:?Set it in .env}
    GALLEY_PUBLIC_URL: ${GALLEY_PUBLIC_URL:-http://localhost:3000}
  volumes:
    - files:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started

services:
  api:
    <<: *galley
    command: start --role api
    ports:
      - 127.0.0.1:3000:3000

  worker:
    <<: *galley
    command: start --role worker
    deploy:
      replicas: 2

  postgres:
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    # The last two keep statements and their values, which are tenants' data, out of its log.
    command: >-
      postgres -c jit=off -c maintenance_work_mem=512MB
      -c log_min_error_statement=panic -c log_error_verbosity=terse
    shm_size: 1gb
    environment:
      POSTGRES_USER: galley
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U galley
      interval: 2s
      retries: 30

  # It carries only wake-ups, so it keeps nothing on disk.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ['redis-server', '--save', '', '--requirepass', '${REDIS_PASSWORD:?Set it in .env}']

volumes:
  files:
  postgres:
