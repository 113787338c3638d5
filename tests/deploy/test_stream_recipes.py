"""Runs the recipes of docs/streams.md that need no browser, changing only the addresses."""
import contextlib
import json
import math
import os
import signal
import socket
import subprocess
import sys

from daemon import ROOT, Daemon, free_port, wait_until
from events import total_of

RECIPES = ROOT / "docs/recipes"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}


@contextlib.contextmanager
def running(*command):
    """In a process group of its own, so that a whole pipeline ends with it."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT,
                          start_new_session=True) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_the_python_recipe():
    with Daemon() as fftd:
        script = (RECIPES / "stream.py").read_text().replace("http://localhost:8080", fftd.url)
        with running(sys.executable, "-c", script) as recipe:
            assert [recipe.stdout.readline() for _ in range(3)] == ["3.00 at 50.0 Hz\n"] * 3


def test_sound_through_a_shell_pipe():
    """sox stands in for arecord, and never ends either."""
    with Daemon() as fftd, running("sh", "-c", "sox -n -t raw -r 48000 -b 16 -e signed - synth 0 sine 440 vol 0.5 | "
                                   f"curl -s -X POST -T - '{fftd.url}/streams/mic?dtype=i16&sample_rate=48000'"):
        wait_until(lambda: total_of(fftd, "/streams/mic") > 48000, "a second of sound")
        peak = fftd.get("/streams/mic/spectrum?t_min=-1").json()["channels"][0]["peaks"][0]
        assert (round(peak["frequency"]), round(peak["value"] / 32768, 2)) == (440, 0.5)


def accepts_connections(port):
    with contextlib.suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
        return True


def test_mqtt_messages_reach_a_stream_as_they_are_published(tmp_path):
    port = free_port()
    (tmp_path / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_dest none\n")
    topic = ["-h", "127.0.0.1", "-p", str(port), "-t", "home/boiler"]

    def publish(indices, *flags):
        readings = ({"ts": 1_700_000_000 + 10 * i, "x": 20 + math.sin(2 * math.pi * i / 8)} for i in indices)
        subprocess.run(["mosquitto_pub", *topic, "-l", *flags], text=True, check=True,
                       input="".join(json.dumps(reading) + "\n" for reading in readings))

    with Daemon() as fftd, running("/usr/sbin/mosquitto", "-c", tmp_path / "mosquitto.conf"):
        wait_until(lambda: accepts_connections(port), "the broker")
        publish([0], "--retain")
        with running(RECIPES / "mqtt-to-stream.sh", f"{fftd.url}/streams/boiler", *topic):
            wait_until(lambda: total_of(fftd, "/streams/boiler") == 1, "the first message")
            publish(range(1, 64))
            wait_until(lambda: total_of(fftd, "/streams/boiler") == 64, "the others")
        peak = fftd.get("/streams/boiler/spectrum").json()["channels"][0]["peaks"][0]
        assert (round(peak["period"]), round(peak["value"], 2)) == (80, 1)
