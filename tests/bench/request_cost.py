"""usage: request_cost.py BENCH_DIR [WORDS]

Server CPU for a request to /fft, beside other servers. WORDS picks the workloads whose name holds them.
"""
from __future__ import annotations

import contextlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daemon import Daemon
from load import FFTD_FLAGS, Cost, apply_load, json_body, median_cost, raw_body

ROUNDS, ROUND_S, SLOW_ROUND_S, BODY_COUNT = 9, 1, 8, 8
NOTHING = "libmicrohttpd doing nothing"
JANSSON = "libmicrohttpd + jansson + FFTW"
FASTAPI = "FastAPI + ujson + NumPy"
TUNED = "libmicrohttpd + fast_float + FFTW + Dragonbox"
BINARY = "libmicrohttpd + FFTW"


@dataclass
class Workload:
    n: int
    is_binary: bool
    targets: dict[str, float | None]  # by peer: its CPU over ours, at least

    @property
    def name(self) -> str:
        return f"{'Binary' if self.is_binary else 'JSON'}, {self.n:,} samples"

    @property
    def path(self) -> str:
        return "/fft?dtype=f64&format=binary" if self.is_binary else "/fft"


WORKLOADS = [
    Workload(4096, False, {JANSSON: 20, FASTAPI: 10, TUNED: 2, NOTHING: None}),
    Workload(65536, False, {JANSSON: 20, FASTAPI: 10, TUNED: 3, NOTHING: None}),
    Workload(65536, True, {BINARY: 1.2, NOTHING: 1 / 2}),
    Workload(64, False, {NOTHING: 1 / 1.8}),
]


def checked_reply_bytes(server: Daemon, workload: Workload, body: bytes) -> int:
    reply = server.post(workload.path, body)
    if workload.is_binary:
        samples, parts = np.frombuffer(body), np.frombuffer(reply.body).reshape(2, -1)
    else:
        samples, parts = json.loads(body)["samples"], np.array([reply.json()[part] for part in ("re", "im")])
    want = np.fft.fft(samples)
    assert np.abs(parts[0] + 1j * parts[1] - want).max() < 1e-14 * np.abs(want).max()
    return len(reply.body)


def peer_command(peer: str, folder: Path, workload: Workload, reply_bytes: int) -> list[str]:
    if peer == FASTAPI:
        return [sys.executable, "-B", str(Path(__file__).with_name("peer_fastapi.py"))]
    buffer_bytes = 32768 if workload.n <= 64 else 262144  # the best of libmicrohttpd's sizes for each
    mode = {JANSSON: "jansson", TUNED: "tuned", BINARY: "binary", NOTHING: "nothing"}[peer]
    return [str(folder / "peer_server"), mode, str(buffer_bytes), str(reply_bytes)]


def measure(workload: Workload, folder: Path) -> dict[str, Cost]:
    bodies = [(raw_body if workload.is_binary else json_body)(workload.n, seed) for seed in range(BODY_COUNT)]
    with contextlib.ExitStack() as stack:
        servers = {"fftd": stack.enter_context(Daemon(*FFTD_FLAGS))}
        reply_bytes = checked_reply_bytes(servers["fftd"], workload, bodies[0])
        for peer in workload.targets:
            servers[peer] = stack.enter_context(Daemon(command=peer_command(peer, folder, workload, reply_bytes)))
            if peer != NOTHING:
                checked_reply_bytes(servers[peer], workload, bodies[0])
        # A slow server gets one long round, or the requests that are cut off at the end would count against it.
        slow = (JANSSON, FASTAPI) if workload.n > 4096 else ()
        quick = {name: server for name, server in servers.items() if name not in slow}
        rounds = [{name: apply_load(server, workload.path, bodies, ROUND_S) for name, server in quick.items()}
                  for _ in range(ROUNDS)]
        costs = {name: apply_load(server, workload.path, bodies, SLOW_ROUND_S) if name in slow
                 else median_cost([each[name] for each in rounds]) for name, server in servers.items()}
    return costs


def compare(ratio: float, target: float | None) -> str:
    if target is not None and target > 1:
        return f"{ratio:.2f} times less | at least {target:g}"
    return f"{1 / ratio:.2f} times as much | " + (f"at most {1 / target:g}" if target else "")


def main(folder: Path, words: str) -> None:
    print("| Request | Server | CPU, µs | Requests/s | p50, ms | p99, ms | fftd's CPU is | Target |")
    print("|---" * 8 + "|")
    with open(folder / "requests.tsv", "w") as headlines:
        for workload in (each for each in WORKLOADS if words in each.name):
            costs = measure(workload, folder)
            for name, cost in costs.items():
                ratio, target = cost.cpu_us / costs["fftd"].cpu_us, workload.targets.get(name)
                verdict = " | " if name == "fftd" else compare(ratio, target)
                print(f"| {workload.name if name == 'fftd' else ''} | {name} | {cost.cpu_us:,.1f} | "
                      f"{cost.per_second:,.0f} | {cost.p50_ms:.2f} | {cost.p99_ms:.2f} | {verdict} |", flush=True)
                if target:
                    print(f"POST /fft: {workload.name}", name, ratio, target, sep="\t", file=headlines)
    print()


if __name__ == "__main__":
    main(Path(sys.argv[1]), " ".join(sys.argv[2:]))
