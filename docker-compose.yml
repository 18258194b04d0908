# There are no default secrets. Make three, once, and start:
#
#   for name in POSTGRES_PASSWORD THAW_API_KEY THAW_ADMIN_KEY; do echo "$name=$(openssl rand -hex 32)"; done > .env
#   docker compose up --build
services:
  db:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: thaw
      POSTGRES_DB: thaw
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as the top of docker-compose.yml shows}
    shm_size: 1gb
    volumes:
      - data:/var/lib/postgresql/data
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    healthcheck:
      # Over TCP, since the server that initialises a new volume listens only on a socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=thaw"]
      interval: 2s
      retries: 60
    restart: unless-stopped

  api:
    build: .
    environment:
      DATABASE_URL: postgres://thaw@db:5432/thaw?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as the top of docker-compose.yml shows}
      THAW_API_KEY: ${THAW_API_KEY:?set it in .env, as the top of docker-compose.yml shows}
      THAW_ADMIN_KEY: ${THAW_ADMIN_KEY:?set it in .env, as the top of docker-compose.yml shows}
    ports:
      - "127.0.0.1:${THAW_PORT:-8080}:8080"
    depends_on:
      db:
        condition: service_healthy
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    stop_grace_period: 30s # Draining takes up to 20.
    restart: unless-stopped

volumes:
  data:
