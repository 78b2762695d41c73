# Open FRACAS for a whole organisation. Put POSTGRES_PASSWORD and FRACAS_URL in .env first: docs/operating.md.
name: fracas

x-fracas: &fracas
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  volumes:
    - data:/data # the generated secret key and the first password; the record is in PostgreSQL
  environment:
    DATABASE_URL: postgresql://fracas@postgres:5432/fracas
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random text}
    REDIS_URL: redis://redis:6379/0
    FRACAS_URL: ${FRACAS_URL:?Set FRACAS_URL in .env to the address that people will type}
    FRACAS_PROXIES: ${FRACAS_PROXIES:-${FRACAS_SUBNET:-172.29.84.0/24}}
    FRACAS_SECRET_KEY: ${FRACAS_SECRET_KEY:-}
    FRACAS_EXTENSION_LIMIT: ${FRACAS_EXTENSION_LIMIT:-}
    FRACAS_SMTP_URL: ${FRACAS_SMTP_URL:-}
    FRACAS_MAIL_FROM: ${FRACAS_MAIL_FROM:-}
    FRACAS_DIGEST_HOUR: ${FRACAS_DIGEST_HOUR:-}
    FRACAS_WEBHOOK_URL: ${FRACAS_WEBHOOK_URL:-}
    FRACAS_WEBHOOK_SECRET: ${FRACAS_WEBHOOK_SECRET:-}
    FRACAS_OIDC_ISSUER: ${FRACAS_OIDC_ISSUER:-}
    FRACAS_OIDC_CLIENT_ID: ${FRACAS_OIDC_CLIENT_ID:-}
    FRACAS_OIDC_CLIENT_SECRET: ${FRACAS_OIDC_CLIENT_SECRET:-}
    FRACAS_OIDC_NAME: ${FRACAS_OIDC_NAME:-}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

x-checked: &checked
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 2m

services:
  web:
    <<: *fracas
    command: [fracas, serve, --web-only, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${FRACAS_LISTEN:-127.0.0.1:8000}:8000 # for a TLS proxy on this machine
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]

  # These two wait until the web server has migrated the database.
  worker:
    <<: *fracas
    command: [fracas, worker]
    healthcheck:
      <<: *checked
      test: [CMD, fracas, worker, --check]

  beat:
    <<: *fracas
    command: [fracas, beat]
    healthcheck:
      <<: *checked
      test: [CMD, fracas, beat, --check]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    user: postgres
    shm_size: 256mb
    environment:
      POSTGRES_USER: fracas
      POSTGRES_DB: fracas
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random text}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *checked
      interval: 5s
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, fracas]

  # It keeps nothing: the database says what is due, so a Redis that comes back empty loses no work.
  redis:
    image: redis:7.2-bookworm
    restart: unless-stopped
    user: redis
    command: [redis-server, --save, "", --appendonly, "no", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
    healthcheck:
      <<: *checked
      interval: 5s
      test: [CMD, redis-cli, -p, "6379", ping]

volumes:
  data:
  postgres:

networks:
  default:
    ipam:
      config:
        # Fixed, because a proxy's requests arrive from this network and only it is believed about clients.
        - subnet: ${FRACAS_SUBNET:-172.29.84.0/24}
