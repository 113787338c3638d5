"""Loads a server with wrk, and reads what that cost it."""
from __future__ import annotations

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from daemon import Daemon, Reply

FFTD_FLAGS = ("--kernel", os.environ.get("KERNEL") or "auto")


@dataclass
class Cost:
    cpu_us: float  # the server's, user and system, for one request
    per_second: float
    p50_ms: float
    p99_ms: float


def median_cost(costs: Sequence[Cost]) -> Cost:
    return Cost(*(statistics.median(figures) for figures in zip(*map(astuple, costs))))


def cpu_s(server: Daemon) -> float:
    threads = Path(f"/proc/{server.process.pid}/task").iterdir()
    return 1e-9 * sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads)


def stage_s(reply: Reply, stage: str) -> float:
    """From the reply's Server-Timing."""
    return 1e-3 * float(reply.headers["Server-Timing"].split(f"{stage};dur=")[1].split(",")[0])


def json_body(n: int, seed: int) -> bytes:
    """Gaussian noise, each sample written with 17 significant digits."""
    return ('{"samples":[%s]}' % ",".join(f"{x:.17g}" for x in np.random.default_rng(seed).normal(size=n))).encode()


def raw_body(n: int, seed: int) -> bytes:
    return np.random.default_rng(seed).normal(size=n).tobytes()


def apply_load(server: Daemon, path: str, bodies: Sequence[bytes], duration_s: int, connections: int = 8) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, str(index)) for index in range(len(bodies))]
        for file, body in zip(files, bodies):
            file.write_bytes(body)
        command = ["wrk", "-t1", f"-c{connections}", f"-d{duration_s}s", "--timeout", "30s",
                   "-s", str(Path(__file__).with_suffix(".lua")), server.url + path, "--", *map(str, files)]
        cpu_before_s = cpu_s(server)
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        spent_s = cpu_s(server) - cpu_before_s
    run = json.loads(output.splitlines()[-1])
    assert run["errors"] == 0, output
    return Cost(1e6 * spent_s / run["count"], 1e6 * run["count"] / run["duration_us"], run["p50_us"] / 1e3,
                run["p99_us"] / 1e3)
