"""usage: answers.py RATIOS.tsv RELEASED_FFTD

What significance and the diagnosis cost: /spectrum, plain and with auto, beside the release that had neither.
"""
from __future__ import annotations

import contextlib
import http.client
import statistics
import sys

import numpy as np
from daemon import Daemon, Reply
from load import FFTD_FLAGS, cpu_s

ROUNDS = 7
MOST_PLAIN_COST = 1.5
MOST_AUTO_COST = 4
SAMPLES_PER_ROUND = 2**20


def signals(count: int) -> dict[str, bytes]:
    """Each takes another way through the diagnosis."""
    dice = np.random.default_rng(1)
    steps = np.arange(count)
    white = dice.normal(size=count)
    tone = np.sin(0.7 * steps) + 0.1 * white
    return {"A tone": tone.tobytes(), "White noise": white.tobytes(), "A random walk": np.cumsum(white).tobytes(),
            "A tone on a trend": (tone + 50 * steps / count).tobytes()}


def cpu_per_request_s(daemon: Daemon, path: str, body: bytes, repeats: int) -> float:
    with contextlib.closing(http.client.HTTPConnection(daemon.host, daemon.port)) as connection:
        before_s = cpu_s(daemon)
        for _ in range(repeats):
            connection.request("POST", path, body)
            reply = Reply.read(connection.getresponse())
            assert reply.status == 200, reply.body
        return (cpu_s(daemon) - before_s) / repeats


def main() -> None:
    print("/spectrum of raw doubles, CPU beside the first release's:\n")
    print(f"| Signal | Samples | Release, µs | Plain (at most {MOST_PLAIN_COST}) | `auto` (at most {MOST_AUTO_COST}) |")
    print("|---|--:|--:|--:|--:|")
    plain_costs, auto_costs = [], []
    with Daemon(*FFTD_FLAGS, command=[sys.argv[2]]) as released, Daemon(*FFTD_FLAGS) as present:
        contenders = [(released, "/spectrum?dtype=f64"), (present, "/spectrum?dtype=f64"),
                      (present, "/spectrum?dtype=f64&auto")]
        for count in (4096, 2**20):
            for name, body in signals(count).items():
                rounds = [[cpu_per_request_s(daemon, path, body, SAMPLES_PER_ROUND // count)
                           for daemon, path in contenders] for _ in range(ROUNDS)]
                old_s, plain_s, auto_s = (statistics.median(column) for column in zip(*rounds))
                plain_costs.append(plain_s / old_s)
                auto_costs.append(auto_s / old_s)
                print(f"| {name} | {count:,} | {1e6 * old_s:,.0f} | {plain_costs[-1]:.2f} | {auto_costs[-1]:.2f} |")
    print()
    with open(sys.argv[1], "w") as ratios:
        print("Plain /spectrum, dearest", "the first release", 1 / max(plain_costs), 1 / MOST_PLAIN_COST, sep="\t",
              file=ratios)
        print("/spectrum?auto, dearest", "the first release", 1 / max(auto_costs), 1 / MOST_AUTO_COST, sep="\t",
              file=ratios)


if __name__ == "__main__":
    main()
