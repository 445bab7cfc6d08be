# PostgreSQL and silos on one Docker host, with mutual TLS. See docs/cluster.md for the steps.
x-node: &node
  build: {context: .., dockerfile: deploy/Dockerfile}
  image: queuecluster
  # The keys are for their owner alone, so the containers run as that user.
  user: "${OWNER:?set OWNER to the output of id -u}"
  environment:
    QUEUECLUSTER_CLUSTER: Host=postgres;Database=queuecluster;Username=queuecluster;Password=${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    QUEUECLUSTER_TLS: /certificates
  depends_on:
    postgres: {condition: service_healthy}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: queuecluster
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["data:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=queuecluster]
      interval: 2s
      retries: 30

  silo:
    <<: *node
    entrypoint: [sh, -c, 'exec queuecluster silo --advertise "$$HOSTNAME" --health-port 8080']
    restart: unless-stopped
    stop_grace_period: 20s
    volumes: ["./certificates:/certificates:ro"]
    deploy: {replicas: 2}

  client:
    <<: *node
    profiles: [client]
    working_dir: /studies
    volumes: ["./certificates:/certificates:ro", "${STUDIES:-../examples}:/studies"]

volumes:
  data:
