# The API, workers and Valkey on one machine. Put BEACHMARK_API_KEYS and VALKEY_PASSWORD in .env: see docs/deployment.md.
name: beachmark

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-beachmark: &beachmark
  <<: *confined
  build: .
  init: true
  tmpfs: [/tmp]
  stop_grace_period: 30s
  depends_on: [valkey]

x-store: &store
  BEACHMARK_REDIS_URL: redis://valkey:6379/0
  BEACHMARK_REDIS_PASSWORD: ${VALKEY_PASSWORD:?Set VALKEY_PASSWORD in .env}

services:
  api:
    <<: *beachmark
    command: [api, --port, "8000"]
    environment:
      <<: *store
      BEACHMARK_API_KEYS: ${BEACHMARK_API_KEYS:?Set BEACHMARK_API_KEYS=TENANT:KEY in .env}
    ports: ["${PUBLISH_ON:-127.0.0.1:8000}:8000"]
    networks: [default, store]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *beachmark
    command: [worker]
    environment:
      <<: *store
      BEACHMARK_CONCURRENCY: ${BEACHMARK_CONCURRENCY:-2}
      BEACHMARK_HEARTBEAT_FILE: /tmp/heartbeat
    networks: [store]
    healthcheck:
      test: [CMD, sh, -c, "find /tmp/heartbeat -mmin -2 | grep -q ."]
      interval: 10s
      timeout: 5s
      start_period: 10m

  valkey:
    <<: *confined
    image: valkey/valkey:9.0
    user: valkey
    command:
      - valkey-server
      - --port
      - "6379"
      - --dir
      - /data
      - --requirepass
      - ${VALKEY_PASSWORD:?Set VALKEY_PASSWORD in .env}
      - --save
      - ""
      # A job is on disk before the API says that it is accepted, and is never evicted.
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${VALKEY_MAX_MEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    volumes: ["jobs:/data"]
    networks: [store]

networks:
  default: {}
  store:
    internal: true

volumes:
  jobs: {}
