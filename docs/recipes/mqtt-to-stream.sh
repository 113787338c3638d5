#!/bin/sh
# usage: mqtt-to-stream.sh STREAM_URL MOSQUITTO_SUB_ARGUMENT...
#   mqtt-to-stream.sh localhost:8080/streams/boiler -h broker.example -t home/boiler/temperature
# Each message is one line: a number, or a JSON object such as {"ts":1700000000,"x":21.5}.
url=$1
shift
# An upload ends when fftd restarts or refuses a message. The next then starts, and the reason is shown.
while :; do
    mosquitto_sub "$@" | curl --silent --show-error -X POST -T - "$url"
    sleep 1
done
