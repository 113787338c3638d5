"""Welch's method over HTTP beside SciPy in this process, and the daemon's memory as segments multiply.

Usage: welch.py RATIOS.tsv
"""
from __future__ import annotations

import contextlib
import http.client
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy import signal

from daemon import Daemon, Reply
from load import FFTD_FLAGS, stage_s

SAMPLES = np.random.default_rng(1).normal(size=2**20)
BODY = SAMPLES.tobytes()
SEGMENT = 1024
OPTIONS = f"dtype=f64&scale=psd&segment={SEGMENT}"
HOPS = (1024, 512, 128, 32)
ROUNDS = 15
CALLS_PER_ROUND = 3
TARGET_RATIO = 10
TOLERANCE = 1e-11  # of the largest value


def median_times_s(*contenders: Callable[[], object]) -> list[float]:
    """Elapsed time of one call. The contenders take turns, so that a slow spell of the machine hits them alike."""
    times_s: list[list[float]] = [[] for _ in contenders]
    for _ in range(ROUNDS):
        for run, own_times_s in zip(contenders, times_s):
            for _ in range(CALLS_PER_ROUND):
                start_s = time.perf_counter()
                run()
                own_times_s.append(time.perf_counter() - start_s)
    return [statistics.median(each) for each in times_s]


def time_beside_scipy(connection: http.client.HTTPConnection, average: str) -> list[float]:
    """fftd's time runs from sending the first byte to having parsed the JSON reply. The worker's part comes last."""
    worker_times_s = []

    def over_http() -> Any:
        connection.request("POST", f"/spectrum?{OPTIONS}&average={average}", BODY)
        reply = Reply.read(connection.getresponse())
        worker_times_s.append(sum(stage_s(reply, stage) for stage in ("decode", "transform", "encode")))
        return reply.json()["channels"][0]["values"]

    def in_process() -> Any:
        return signal.welch(SAMPLES, nperseg=SEGMENT, average=average)[1]

    expected = in_process()
    if np.abs(over_http() - expected).max() > TOLERANCE * expected.max():
        sys.exit("fftd and SciPy disagree")
    return [*median_times_s(over_http, in_process), statistics.median(worker_times_s)]


def report_speed() -> float:
    """Returns the ratio for the mean."""
    print(f"Welch on {len(SAMPLES):,} raw doubles, in half-overlapping segments of {SEGMENT}:\n")
    print(f"| Average | fftd over HTTP, ms | Of which the worker | SciPy {scipy.__version__} in-process, ms | "
          f"Times as fast (the mean: at least {TARGET_RATIO}) |")
    print("|---|---:|---:|---:|---:|")
    ratios = {}
    with (Daemon(*FFTD_FLAGS) as daemon,
          contextlib.closing(http.client.HTTPConnection(daemon.host, daemon.port)) as connection):
        for average in ("mean", "median"):
            ours_s, theirs_s, worker_s = time_beside_scipy(connection, average)
            ratios[average] = theirs_s / ours_s
            print(f"| {average} | {1e3 * ours_s:.1f} | {1e3 * worker_s:.1f} | {1e3 * theirs_s:.1f} | "
                  f"{ratios[average]:.1f} |")
    return ratios["mean"]


def working_mib(path: str) -> float:
    """How far one request raises a new daemon's peak resident memory, less the request's body."""
    with Daemon() as daemon:
        idle_bytes = daemon.status_bytes("VmRSS")
        daemon.ok(path, BODY)
        return float(daemon.status_bytes("VmHWM") - idle_bytes - len(BODY)) / 2**20


def report_memory() -> None:
    print("\nPeak memory beyond the request's body, in MiB, as `hop` shrinks:\n")
    print("| Segments | Welch, mean | Welch, median | Spectrogram, `max_frames=16` |")
    print("|---:|---:|---:|---:|")
    for hop in HOPS:
        query = f"{OPTIONS}&hop={hop}"
        paths = f"/spectrum?{query}", f"/spectrum?{query}&average=median", f"/spectrogram?{query}&max_frames=16"
        cells = " | ".join(f"{working_mib(path):.1f}" for path in paths)
        print(f"| {(len(SAMPLES) - SEGMENT) // hop + 1:,} | {cells} |")
    print()


def main() -> None:
    ratio = report_speed()
    report_memory()
    Path(sys.argv[1]).write_text(f"Welch over HTTP\tscipy.signal.welch\t{ratio:.2f}\t{TARGET_RATIO}\n")


if __name__ == "__main__":
    main()
