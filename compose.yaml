# Put POSTGRES_PASSWORD (letters and digits) and CHAT_ENGINE_JWT_SECRET in .env, with any other
# setting, then: docker compose up --build
x-engine: &engine
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  env_file: .env
  environment:
    DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD:?}@postgres:5432/postgres
    CELERY_BROKER_URL: redis://redis:6379/0
    CHAT_ENGINE_JWT_SECRET: ${CHAT_ENGINE_JWT_SECRET:?}
  # The generated secret key and the uploads, which all three must share.
  volumes: [engine:/data]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  web:
    <<: *engine
    command: chat-engine serve --only web --host 0.0.0.0 --port 8000 --stream-port 8001
    ports: ["127.0.0.1:8000:8000"]
  streams:
    <<: *engine
    command: chat-engine serve --only streams --host 0.0.0.0 --stream-port 8001
    ports: ["127.0.0.1:8001:8001"]
  worker:
    <<: *engine
    command: chat-engine serve --only worker
  postgres:
    image: postgres:18
    restart: unless-stopped
    # Parallel queries and vacuums outgrow Docker's 64 MB.
    shm_size: 1gb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [postgres:/var/lib/postgresql]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username postgres
      interval: 2s
      retries: 30
  redis:
    image: redis:8
    restart: unless-stopped
    # It holds nothing that would be missed.
    command: redis-server --save ""

volumes:
  engine:
  postgres:
