"""Backfills two known sines into Prometheus, and pipes its query_range reply to fftd with the documented recipe."""
import contextlib
import json
import math
import os
import subprocess
import time

import pytest

from daemon import ROOT, Client, Daemon, free_port, wait_until

STEP_S, SPAN_S = 60, 6 * 3600
END_S = (int(time.time()) - 4 * 3600) // STEP_S * STEP_S  # within retention, and before the live block
START_S = END_S - SPAN_S
SINES = {"a": (1800, 3), "b": (420, 0.5)}  # by host: period in seconds, amplitude


def is_ready(client):
    with contextlib.suppress(OSError):
        return client.get("/-/ready").status == 200


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prometheus")
    lines = [f'load{{host="{host}"}} {10 + amplitude * math.sin(2 * math.pi * t / period_s)} {t}\n'
             for host, (period_s, amplitude) in SINES.items() for t in range(START_S, END_S + 1, STEP_S)]
    (folder / "samples").write_text("# TYPE load gauge\n" + "".join(lines) + "# EOF\n")
    (folder / "prometheus.yml").write_text("scrape_configs: []\n")
    subprocess.run(["promtool", "tsdb", "create-blocks-from", "openmetrics", "samples", "data"], cwd=folder, check=True)
    client = Client(free_port())
    with subprocess.Popen(["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data",
                           f"--web.listen-address={client.host}:{client.port}"], cwd=folder) as server:
        try:
            wait_until(lambda: is_ready(client), "Prometheus")
            yield client
        finally:
            server.terminate()


@pytest.fixture
def recipe(prometheus):
    with Daemon() as fftd:
        def run(query, start_s=START_S, step_s=STEP_S):
            command = [ROOT / "docs/recipes/prometheus-spectrum.sh", query, str(start_s), str(END_S), f"{step_s}s"]
            addresses = {"PROMETHEUS_URL": prometheus.url, "FFTD_URL": fftd.url}
            return subprocess.run(command, env={**os.environ, **addresses}, capture_output=True, text=True)
        yield run


@pytest.fixture
def spectrum(recipe):
    return lambda *arguments: json.loads(recipe(*arguments).stdout)


def test_each_series_gives_its_sine(spectrum):
    reply = spectrum("load")
    assert (reply["n"], reply["sample_rate"], "warnings" in reply) == (SPAN_S // STEP_S + 1, 1 / STEP_S, False)
    peaks = {each["name"]: (each["peaks"][0]["period"], each["peaks"][0]["value"]) for each in reply["channels"]}
    assert peaks == {f'load{{host="{host}"}}': pytest.approx(sine, rel=1e-3) for host, sine in SINES.items()}


def test_a_range_that_starts_before_the_data(spectrum):
    [channel] = spectrum('sum(load{host="a"})', START_S - 3600)["channels"]
    assert channel["peaks"][0]["period"] == pytest.approx(SINES["a"][0], rel=1e-3)


def test_a_query_that_matches_nothing(spectrum):
    assert spectrum("absent_metric")["code"] == "no_samples"


def test_too_many_points_show_what_prometheus_said(recipe):
    ran = recipe("load", END_S - 7 * 86400, 15)
    assert ran.returncode != 0 and "11,000 points" in ran.stderr


def test_a_division_by_zero_is_a_gap(spectrum):
    reply = spectrum(f'load{{host="a"}} / (time() != bool {START_S + 10 * STEP_S})')
    assert reply["channels"][0]["filled"] == 1 and "infinite_values" in {each["code"] for each in reply["warnings"]}
