"""usage: csv_speed.py RATIOS.tsv

A million rows of CSV: fftd's decoding, and a whole request, beside numpy.loadtxt in this process.
"""
from __future__ import annotations

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from daemon import Daemon
from load import FFTD_FLAGS, stage_s

ROWS, ROUNDS, TARGET_RATIO = 10**6, 9, 5
PATH = "/spectrum?segment=1024"
# By name: the header, and each column's format. The first of several columns is time.
TABLES = {
    "Time and value, 3 and 4 decimals": ("time_s,x", ["%.3f", "%.4f"]),
    "Time and three values": ("time_s,x,y,z", ["%.3f", "%.4f", "%.4f", "%.4f"]),
    "One column, 17 digits": ("x", ["%.17g"]),
}


def measure(fftd: Daemon, file: Path) -> list[float]:
    """Median seconds of decoding, of the request, and of loadtxt."""
    body, rounds = file.read_bytes(), []
    for _ in range(ROUNDS):
        start_s = time.perf_counter()
        reply = fftd.post(PATH, body)
        middle_s = time.perf_counter()
        columns = np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2)
        rounds.append((stage_s(reply, "decode"), middle_s - start_s, time.perf_counter() - middle_s))
        stats, last = reply.json()["channels"][-1]["stats"], columns[:, -1]
        assert reply.json()["n"] == ROWS and (stats["min"], stats["max"]) == (last.min(), last.max())
        assert abs(stats["mean"] - last.mean()) < 1e-14
    return [statistics.median(times_s) for times_s in zip(*rounds)]


def main(output: Path) -> None:
    print(f"| {ROWS:,} rows | fftd's decoding, ms | Whole request, ms | loadtxt (NumPy {np.__version__}), ms | "
          f"Decoding is faster by (at least {TARGET_RATIO}) |")
    print("|---|---:|---:|---:|---:|")
    ratios = []
    with Daemon(*FFTD_FLAGS) as fftd, tempfile.NamedTemporaryFile() as file:
        for name, (header, formats) in TABLES.items():
            values = np.random.default_rng(1).normal(size=(ROWS, len(formats)))
            if len(formats) > 1:
                values[:, 0] = np.arange(ROWS) / 1000
            np.savetxt(file.name, values, formats, ",", header=header, comments="")
            decode_s, request_s, loadtxt_s = measure(fftd, Path(file.name))
            ratios.append(loadtxt_s / decode_s)
            print(f"| {name} | {1e3 * decode_s:.1f} | {1e3 * request_s:.1f} | {1e3 * loadtxt_s:.0f} | "
                  f"{ratios[-1]:.1f} |")
    print()
    output.write_text(f"Reading CSV, slowest table\tnumpy.loadtxt\t{min(ratios):.2f}\t{TARGET_RATIO}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
