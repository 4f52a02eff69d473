# One market on one machine, each role in its own container. See docs/deployment.md.
name: muster

x-settings: &settings
  MUSTER_KAFKA: kafka:9092
  MUSTER_REDIS: redis://redis:6379
  MUSTER_MARKET: ${MUSTER_MARKET:-default}
  MUSTER_SHARDS: ${MUSTER_SHARDS:-4}
  MUSTER_LOG_FORMAT: json
  OTEL_EXPORTER_OTLP_ENDPOINT: ${OTEL_EXPORTER_OTLP_ENDPOINT:-}

x-role: &role
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment: *settings
  depends_on:
    kafka: {condition: service_healthy}
    redis: {condition: service_healthy}
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  gateway:
    <<: *role
    command: [up, --roles, gateway]
    environment:
      <<: *settings
      MUSTER_TOKEN: ${MUSTER_TOKEN:?set it to a secret of your choice, such as the output of openssl rand -hex 32}
    ports: ["127.0.0.1:8080:8080"]

  router:
    <<: *role
    command: [up, --roles, router]

  matcher:
    <<: *role
    command: [up, --roles, matcher]
    deploy:
      replicas: 2

  reconciler:
    <<: *role
    command: [up, --roles, reconciler]

  notifier:
    <<: *role
    profiles: [webhook]
    command: [up, --roles, notifier]
    environment:
      <<: *settings
      MUSTER_WEBHOOK: ${MUSTER_WEBHOOK:-}
      MUSTER_WEBHOOK_SECRET: ${MUSTER_WEBHOOK_SECRET:-}

  kafka:
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # ROLES serves the containers, and HOST serves muster tail and your own programs.
      KAFKA_LISTENERS: ROLES://:9092,CONTROLLER://localhost:9093,HOST://:19092
      KAFKA_ADVERTISED_LISTENERS: ROLES://kafka:9092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: ROLES:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: ROLES
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    ports: ["127.0.0.1:9092:19092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, "kafka:9092"]
      interval: 30s
      timeout: 20s
      start_period: 2m
      start_interval: 3s

  redis:
    image: redis:7
    # Kafka is the record, and Redis is rebuilt from it.
    command: [redis-server, --save, "", --maxmemory-policy, noeviction]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    restart: unless-stopped

volumes:
  kafka:
  prometheus:
