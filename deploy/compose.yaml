# Three replicas behind HAProxy, on port 8080: docker compose -f deploy/compose.yaml up --build
# HAProxy keeps each stream on one replica. Streams live in its memory, so they start empty when it restarts.

x-replica: &replica
  build: ..
  environment:
    FFTD_DRAIN_DELAY: "2"
  mem_limit: 1g # fftd takes three quarters of it as its budget, and streams half of that
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 35s # the drain delay and the time-out

services:
  fftd1: *replica
  fftd2: *replica
  fftd3: *replica
  haproxy:
    image: haproxy:lts-alpine
    depends_on: [fftd1, fftd2, fftd3]
    ports: ["8080:8080"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
