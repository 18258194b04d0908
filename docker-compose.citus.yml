# Citus with a coordinator and two workers, and two servers that each hold half of a space of four partitions.
# There are no default secrets. Make three, once, and start:
#
#   for name in POSTGRES_PASSWORD THAW_API_KEY THAW_ADMIN_KEY; do echo "$name=$(openssl rand -hex 32)"; done > .env
#   docker compose -f docker-compose.citus.yml up --build -d
#   docker compose -f docker-compose.citus.yml run --rm api-1 space create shop --partitions 4

x-node: &node
  image: citusdata/citus:13.2.0
  # Moving a partition under writes uses logical replication.
  command: [postgres, -c, wal_level=logical]
  environment:
    POSTGRES_USER: thaw
    POSTGRES_DB: thaw
    POSTGRES_PASSWORD: &password ${POSTGRES_PASSWORD:?set it in .env, as the top of docker-compose.citus.yml shows}
    PGPASSWORD: *password # by which the nodes sign in to each other
  shm_size: 1gb
  healthcheck:
    # Over TCP, since the server that initialises a new volume listens only on a socket.
    test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=thaw"]
    interval: 2s
    retries: 60
  restart: unless-stopped

x-settings: &settings
  DATABASE_URL: postgres://thaw@coordinator:5432/thaw?sslmode=disable
  PGPASSWORD: *password
  THAW_API_KEY: ${THAW_API_KEY:?set it in .env, as the top of docker-compose.citus.yml shows}
  THAW_ADMIN_KEY: ${THAW_ADMIN_KEY:?set it in .env, as the top of docker-compose.citus.yml shows}

x-server: &server
  build: .
  depends_on:
    join:
      condition: service_completed_successfully
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 30s # Draining takes up to 20.
  restart: unless-stopped

services:
  coordinator:
    <<: *node
    volumes: ["coordinator:/var/lib/postgresql/data"]
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]

  worker-1:
    <<: *node
    volumes: ["worker-1:/var/lib/postgresql/data"]

  worker-2:
    <<: *node
    volumes: ["worker-2:/var/lib/postgresql/data"]

  # Tells the coordinator of its workers. Doing so again changes nothing.
  join:
    image: citusdata/citus:13.2.0
    entrypoint: [psql, --host=coordinator, --username=thaw, --set=ON_ERROR_STOP=1]
    command:
      - --command=SELECT citus_set_coordinator_host('coordinator', 5432)
      - --command=SELECT citus_add_node('worker-1', 5432)
      - --command=SELECT citus_add_node('worker-2', 5432)
    environment:
      PGPASSWORD: *password
    depends_on:
      coordinator: {condition: service_healthy}
      worker-1: {condition: service_healthy}
      worker-2: {condition: service_healthy}

  api-1:
    <<: *server
    environment:
      <<: *settings
      THAW_HOLD: 0-1
      THAW_ADVERTISE: http://api-1:8080
    ports: ["127.0.0.1:${THAW_PORT:-8080}:8080"]

  api-2:
    <<: *server
    environment:
      <<: *settings
      THAW_HOLD: 2-3
      THAW_ADVERTISE: http://api-2:8080
    ports: ["127.0.0.1:${THAW_SECOND_PORT:-8081}:8080"]

volumes:
  coordinator:
  worker-1:
  worker-2:
