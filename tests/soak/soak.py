"""usage: soak.py SECONDS [--sanitized]

Runs every kind of client at once against one daemon on loopback. A sanitizer's own memory is not held to the budget.
"""
from __future__ import annotations

import collections
import os
import resource
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import clients
import stream_clients
from daemon import Client, Daemon, wait_until

MIB = 1 << 20
BUDGET_BYTES = 256 * MIB
ALLOWANCE_BYTES = 48 * MIB
CROWD_COUNT, CROWD_SIZE = 20, 50
Visit = Callable[[Client, np.random.Generator], str]

# A visit, how many clients repeat it, and their pause in seconds.
MIX: list[tuple[Visit, int, float]] = [
    (clients.small_json, 4, 0.01), (clients.large_binary, 6, 0.3), (clients.csv_tone, 2, 0.05),
    (clients.malformed, 2, 0.02), (clients.oversize, 2, 0.5), (clients.dripping, 20, 0.1),
    (clients.vanishing, 4, 0.05), (clients.health, 1, 0.05),
]
STREAM_MIX: list[tuple[Visit, int, float]] = [
    (stream_clients.stream_writer, 4, 0.05), (stream_clients.stream_watcher, 6, 0.05),
    (stream_clients.deaf_watcher, 10, 0.2), (stream_clients.passing_stream, 2, 0.2),
    (stream_clients.endless_upload, 2, 0.2),
]
STREAM_IDLE_S = 20
STREAMLESS_SHARE = 1 / 4  # of the run, at its start: the measure for the latency of one-off requests


@dataclass
class Run:
    fftd: Daemon
    done: threading.Event = field(default_factory=threading.Event)
    outcomes: list[tuple[str, str]] = field(default_factory=list)
    has_streams: bool = False
    latencies_s: dict[bool, list[float]] = field(default_factory=lambda: {False: [], True: []})

    def timed_one_off(self, fftd: Client, random: np.random.Generator) -> str:
        """curl times it, since a thread of this process would mostly measure its wait for the other clients."""
        command = ["curl", "--silent", "--noproxy", "*", "--output", os.devnull, "--data-binary", "@-",
                   "--write-out", "%{http_code} %{time_total}", f"{fftd.url}/fft?dtype=f64&format=binary"]
        result = subprocess.run(command, input=random.normal(size=1024).tobytes(), capture_output=True, check=True)
        status, duration_s = result.stdout.split()
        assert status in (b"200", b"503"), status
        self.latencies_s[self.has_streams].append(float(duration_s))
        return "timed"

    def repeat(self, visit: Visit, pause_s: float, seed: int) -> None:
        random = np.random.default_rng(seed)
        while not self.done.wait(pause_s):
            try:
                self.outcomes.append((visit.__name__, visit(self.fftd, random)))
            except Exception:
                self.outcomes.append((visit.__name__, "WRONG"))
                traceback.print_exc()
                self.done.set()

    def descriptor_count(self) -> int:
        return len(os.listdir(f"/proc/{self.fftd.process.pid}/fd"))

    def watch(self, duration_s: float) -> list[tuple[int, int]]:
        """Resident bytes and descriptors, once a second."""
        samples = []
        end_s = time.monotonic() + duration_s
        while time.monotonic() < end_s and not self.done.wait(1):
            samples.append((self.fftd.status_bytes("VmRSS"), self.descriptor_count()))
        return samples

    def load(self, duration_s: float) -> list[tuple[int, int]]:
        crowds = [clients.Crowd(self.fftd, CROWD_SIZE) for _ in range(CROWD_COUNT)]
        visits = [(visit, pause_s) for visit, count, pause_s in MIX for _ in range(count)]
        visits += [(crowd.kept_alive, 0.05) for crowd in crowds]
        visits += [(self.timed_one_off, 0.05)]
        streamless_count = len(visits)
        visits += [(visit, pause_s) for visit, count, pause_s in STREAM_MIX for _ in range(count)]
        threads = [threading.Thread(target=self.repeat, args=(*each, seed)) for seed, each in enumerate(visits)]
        for thread in threads[:streamless_count]:
            thread.start()
        self.watch(duration_s * STREAMLESS_SHARE)
        self.has_streams = True
        for thread in threads[streamless_count:]:
            thread.start()
        try:
            return self.watch(duration_s * (1 - STREAMLESS_SHARE))
        finally:
            self.done.set()
            for thread in threads:
                thread.join()
            for crowd in crowds:
                crowd.close()


def check_all_is_returned(run: Run, idle_descriptor_count: int) -> None:
    def unexplained_bytes() -> float:
        return run.fftd.metric("fftd_memory_used_bytes") - run.fftd.metric("fftd_plan_cache_bytes")

    wait_until(lambda: run.descriptor_count() == idle_descriptor_count, "every descriptor to be closed")
    wait_until(lambda: unexplained_bytes() < MIB / 4, "the budget to be returned")
    time.sleep(1)
    print(f"Afterwards: {idle_descriptor_count} descriptors as at the start; "
          f"{run.fftd.status_bytes('VmRSS') / MIB:.0f} MiB resident, of which plans "
          f"{run.fftd.metric('fftd_plan_cache_bytes') / MIB:.0f} MiB.")


def main(duration_s: float, is_sanitized: bool) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (4096, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    with Daemon("--max-memory", str(BUDGET_BYTES), "--max-body", str(clients.MAX_BODY_BYTES),
                "--timeout", str(clients.TIMEOUT_S), "--stream-idle", str(STREAM_IDLE_S),
                "--watcher-quiet", "2") as fftd:
        run = Run(fftd)
        idle_descriptor_count = run.descriptor_count()
        samples = run.load(duration_s)
        tally = collections.Counter(run.outcomes)
        print("| Client | Outcome | Count |\n|---|---|---|")
        for (name, outcome), count in sorted(tally.items()):
            print(f"| {name} | {outcome} | {count} |")
        assert not any(outcome == "WRONG" for _, outcome in tally), fftd.log[-4000:]
        assert all((name, "right") in tally for name in ("small_json", "large_binary", "csv_tone", "kept_alive",
                                                         "stream_writer", "stream_watcher", "passing_stream",
                                                         "endless_upload"))
        without, beside = (1e3 * np.percentile(run.latencies_s[key], [50, 99]) for key in (False, True))
        print(f"\nOne-off requests: p50 {without[0]:.1f} ms and p99 {without[1]:.0f} ms without streams; "
              f"p50 {beside[0]:.1f} ms and p99 {beside[1]:.0f} ms beside them.")
        assert is_sanitized or beside[0] < 2 * without[0] + 5

        first, _, last = thirds = [np.median(third, axis=0) for third in np.array_split(samples, 3)]
        peak_bytes = fftd.status_bytes("VmHWM")
        print("Medians by third of the time with streams:",
              "; ".join(f"{b / MIB:.0f} MiB, {d:.0f} descriptors" for b, d in thirds))
        print(f"Peak: {peak_bytes / MIB:.0f} MiB resident, on a budget of {BUDGET_BYTES // MIB} MiB.")
        assert CROWD_COUNT * CROWD_SIZE < last[1] < first[1] + 50
        assert is_sanitized or (peak_bytes <= BUDGET_BYTES + ALLOWANCE_BYTES and last[0] < first[0] + 24 * MIB)
        check_all_is_returned(run, idle_descriptor_count)


if __name__ == "__main__":
    main(float(sys.argv[1]), "--sanitized" in sys.argv)
