# Clubgood with its rooms in PostgreSQL: POSTGRES_PASSWORD=letters-and-digits docker compose up
services:
  clubgood:
    build: .
    read_only: true
    ports: ["8050:8050"]
    environment:
      CLUBGOOD_DATABASE_URL: postgresql://clubgood:${POSTGRES_PASSWORD:?}@database/clubgood
      CLUBGOOD_TEACHER_KEY: ${CLUBGOOD_TEACHER_KEY:-}
      CLUBGOOD_PUBLIC_URL: ${CLUBGOOD_PUBLIC_URL:-}
    depends_on:
      database:
        condition: service_healthy
  database:
    image: postgres:16
    environment:
      POSTGRES_USER: clubgood
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["rooms:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "clubgood"]
      interval: 2s
      retries: 30
volumes:
  rooms:
