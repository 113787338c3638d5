"""usage: analysis.py RATIOS.tsv

What a spectrogram costs beside Welch's method, and what an idle worker adds to one heavy request.
"""
from __future__ import annotations

import contextlib
import http.client
import statistics
import sys
import time
from dataclasses import dataclass
from typing import TextIO

from daemon import Daemon, Reply
from load import FFTD_FLAGS, cpu_s, raw_body, stage_s

ROUNDS = 41
BODY = raw_body(2**20, seed=1)
IN_DECIBELS = "db=true&format=binary&out_dtype=f32"
MOST_SPECTROGRAM_COST = 2
LEAST_GAIN_FROM_HELP = 1.6

# Heavy: the analysis takes several times as long as the upload, which no worker can speed up.
HEAVY = {
    "Welch": "/spectrum?segment=4096&hop=128",
    "Welch, median": "/spectrum?segment=1024&hop=256&average=median",
    "Spectrogram": f"/spectrogram?segment=1024&hop=64&max_frames=500&{IN_DECIBELS}",
    "Eight channels": "/spectrum?segment=4096&hop=128&channel_count=8&max_points=500",
    "/cross": "/cross?segment=4096&hop=128&channel_count=2",
}
# For these, the upload and the reply take about as long as the analysis.
LIGHTER = {
    "Welch, half overlap": "/spectrum?segment=1024",
    "Spectrogram, half overlap": f"/spectrogram?segment=1024&{IN_DECIBELS}",
    "64 channels, half overlap": "/spectrum?segment=1024&channel_count=64",
    "Eight channels, whole": "/spectrum?channel_count=8&max_points=500",
}


@dataclass
class Timing:
    elapsed_s: float  # from the first byte sent to the last received
    worker_s: float
    cpu_s: float  # of the whole daemon


def time_in_turns(*contenders: tuple[Daemon, str]) -> tuple[list[Timing], list[bytes]]:
    """The median timing of each daemon and path, and its reply."""
    timings: list[list[Timing]] = [[] for _ in contenders]
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(contextlib.closing(http.client.HTTPConnection(daemon.host, daemon.port)))
                       for daemon, _ in contenders]
        for _ in range(ROUNDS):
            bodies = []
            for (daemon, path), connection, own in zip(contenders, connections, timings):
                cpu_before_s, start_s = cpu_s(daemon), time.perf_counter()
                connection.request("POST", f"{path}&dtype=f64", BODY)
                reply = Reply.read(connection.getresponse())
                elapsed_s = time.perf_counter() - start_s
                assert reply.status == 200, reply.body
                worker_s = sum(stage_s(reply, stage) for stage in ("decode", "transform", "encode"))
                own.append(Timing(elapsed_s, worker_s, cpu_s(daemon) - cpu_before_s))
                bodies.append(reply.body)
    return [Timing(*(statistics.median(getattr(each, field) for each in own) for field in Timing.__annotations__))
            for own in timings], bodies


def report_spectrogram(alone: Daemon, ratios: TextIO) -> None:
    print("A spectrogram in dB with binary f32 out, beside Welch's method on the same 2^20 samples:\n")
    print(f"| Segment | Spectrogram, ms of CPU | Welch | Ratio (at most {MOST_SPECTROGRAM_COST}) | "
          "Ratio, the worker alone |\n|--:|--:|--:|--:|--:|")
    for segment in (256, 1024):
        (frames, welch), _ = time_in_turns((alone, f"/spectrogram?segment={segment}&{IN_DECIBELS}"),
                                           (alone, f"/spectrum?segment={segment}"))
        print(f"| {segment} | {1e3 * frames.cpu_s:.1f} | {1e3 * welch.cpu_s:.1f} | {frames.cpu_s / welch.cpu_s:.2f} | "
              f"{frames.worker_s / welch.worker_s:.2f} |")
        print(f"Spectrogram in dB, segment={segment}", "fftd's Welch", welch.cpu_s / frames.cpu_s,
              1 / MOST_SPECTROGRAM_COST, sep="\t", file=ratios)


def report_help(alone: Daemon, helped: Daemon, ratios: TextIO) -> None:
    print("\nOne request of 2^20 samples, with a second worker idle:\n")
    print(f"| Request | One worker, ms | Two, ms | Times as fast (heavy ones: at least {LEAST_GAIN_FROM_HELP}) | "
          "The work alone |\n|---|--:|--:|--:|--:|")
    gains = {}
    for name, path in {**HEAVY, **LIGHTER}.items():
        (one, two), bodies = time_in_turns((alone, path), (helped, path))
        assert bodies[0] == bodies[1], f"help changed the answer to {path}"
        gains[name] = one.elapsed_s / two.elapsed_s
        print(f"| {name} | {1e3 * one.elapsed_s:.1f} | {1e3 * two.elapsed_s:.1f} | {gains[name]:.2f} | "
              f"{one.worker_s / two.worker_s:.2f} |", flush=True)
    print()
    print("One heavy request, a second worker idle, lowest", "one worker", min(gains[name] for name in HEAVY),
          LEAST_GAIN_FROM_HELP, sep="\t", file=ratios)


def main() -> None:
    with (Daemon(*FFTD_FLAGS, "--threads", "1") as alone, Daemon(*FFTD_FLAGS, "--threads", "2") as helped,
          open(sys.argv[1], "w") as ratios):
        report_spectrogram(alone, ratios)
        report_help(alone, helped, ratios)


if __name__ == "__main__":
    main()
