# Put POSTGRES_PASSWORD (letters and digits), SITE_URL and any other settings in .env, then: docker compose up --build
x-lectern: &lectern
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://lectern:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/lectern
    REDIS_URL: redis://redis/0
    # The port below is open to this machine only, so visitors come through a proxy on it. Set 0 in .env if you open it wider.
    TRUSTED_PROXIES: ${TRUSTED_PROXIES:-1}
  volumes: [data:/data]
  restart: unless-stopped
  depends_on:
    setup: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  setup:
    <<: *lectern
    command: setup
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
  web:
    <<: *lectern
    command: web --host 0.0.0.0
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *lectern
    command: worker
  beat:
    <<: *lectern
    command: beat
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: lectern
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username lectern
      interval: 2s
      retries: 30
    restart: unless-stopped
  redis:
    # Jobs live in PostgreSQL, so Redis needs to keep nothing.
    image: redis:7
    command: redis-server --save ""
    restart: unless-stopped

volumes:
  data:
  postgres:
