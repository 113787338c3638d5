"""usage: csv_speed.py RATIOS.tsv

A million rows of CSV, from bytes to numbers. fftd's side is a whole request to /signal, with the upload and the check
of the times; numpy.loadtxt reads a cached file in this process, and parses only the columns that fftd returns.
"""
from __future__ import annotations

import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daemon import Daemon
from load import FFTD_FLAGS, stage_s

ROWS, ROUNDS = 10**6, 5
TARGET_RATIO = 5
MAX_TIMES_PLAIN = 2.5  # for a table that adds dates or text to the first


@dataclass
class Table:
    name: str
    columns: list[str]
    is_variant: bool = False


TABLES = [
    Table("Time and value, 3 and 4 decimals", ["time_s", "x"]),
    Table("ISO date and value", ["date", "x"], is_variant=True),
    Table("Time, value and a column of text", ["time_s", "status", "x"], is_variant=True),
    Table("Time and three values", ["time_s", "y", "z", "x"]),
    Table("One column, 17 digits", ["exact"]),
]


def make_cells() -> dict[str, list[str]]:
    dice = np.random.default_rng(1)
    cells = {name: [f"{value:.4f}" for value in dice.normal(size=ROWS).tolist()] for name in "xyz"}
    cells["exact"] = [f"{value:.17g}" for value in dice.normal(size=ROWS).tolist()]
    cells["time_s"] = [f"{row / 1000:.3f}" for row in range(ROWS)]
    cells["date"] = (np.datetime64("2024-03-01T00:00:00") + np.arange(ROWS)).astype(str).tolist()
    cells["status"] = dice.choice(["ok", "running", "idle", "warming up"], ROWS).tolist()
    return cells


def measure(fftd: Daemon, table: Table, file: Path) -> list[float]:
    """The best seconds of decoding, of the request, and of loadtxt."""
    used = [place for place, name in enumerate(table.columns) if name != "status"]
    dtype = [(name, "M8[s]" if name == "date" else "f8") for name in table.columns if name != "status"]
    body, rounds = file.read_bytes(), []
    for _ in range(ROUNDS):
        start_s = time.perf_counter()
        reply = fftd.post("/signal?max_points=1", body)
        middle_s = time.perf_counter()
        last = np.loadtxt(file, dtype, delimiter=",", skiprows=1, usecols=used)[table.columns[-1]]
        rounds.append((stage_s(reply, "decode"), middle_s - start_s, time.perf_counter() - middle_s))
        stats = reply.json()["channels"][-1]["stats"]
        assert reply.json()["n"] == ROWS and (stats["min"], stats["max"]) == (last.min(), last.max())
        assert abs(stats["mean"] - last.mean()) < 1e-14
    return [min(times_s) for times_s in zip(*rounds)]


def main(output: Path) -> None:
    print(f"| {ROWS:,} rows | fftd's decoding, ms | Times the first (at most {MAX_TIMES_PLAIN}) | Whole request, ms | "
          f"loadtxt (NumPy {np.__version__}), ms | The request is faster by (at least {TARGET_RATIO}) |")
    print("|---|---:|---:|---:|---:|---:|")
    cells, ratios, decodings_s = make_cells(), [], []
    with Daemon(*FFTD_FLAGS) as fftd, tempfile.NamedTemporaryFile() as file:
        for table in TABLES:
            rows = [table.columns, *zip(*(cells[name] for name in table.columns))]
            Path(file.name).write_text("".join(",".join(row) + "\n" for row in rows))
            decode_s, request_s, loadtxt_s = measure(fftd, table, Path(file.name))
            ratios.append(loadtxt_s / request_s)
            decodings_s.append(decode_s)
            times_plain = f"{decode_s / decodings_s[0]:.1f}" if table.is_variant else ""
            print(f"| {table.name} | {1e3 * decode_s:.1f} | {times_plain} | {1e3 * request_s:.1f} | "
                  f"{1e3 * loadtxt_s:.0f} | {ratios[-1]:.1f} |")
    print()
    output.write_text(f"Reading CSV, slowest table\tnumpy.loadtxt\t{min(ratios):.2f}\t{TARGET_RATIO}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
