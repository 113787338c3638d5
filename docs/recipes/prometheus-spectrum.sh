#!/bin/sh
# usage: prometheus-spectrum.sh QUERY START END STEP
# Prints the spectrum of a Prometheus range query. START and END are epoch seconds or RFC 3339; STEP is like 60s.
set -eu

series=$(curl --silent --show-error --fail-with-body --get \
    "${PROMETHEUS_URL:-http://localhost:9090}/api/v1/query_range" \
    --data-urlencode "query=$1" --data-urlencode "start=$2" --data-urlencode "end=$3" --data-urlencode "step=$4") ||
    { printf '%s\n' "$series" >&2; exit 1; } # Prometheus says what is wrong with the query
printf %s "$series" | curl --silent --show-error --fail-with-body --data-binary @- \
    "${FFTD_URL:-http://localhost:8080}/spectrum?detrend=linear&max_points=500"
