"""gaps=fit over HTTP beside astropy's fast Lomb-Scargle in this process, and its cost as the signal grows.

Usage: fit.py RATIOS.tsv
"""
from __future__ import annotations

import contextlib
import http.client
import json
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import astropy
import numpy as np
from astropy.timeseries import LombScargle
from numpy.typing import NDArray

from daemon import Daemon, Reply
from load import FFTD_FLAGS

Array = NDArray[np.float64]

SAMPLE_COUNT = 100_000
FREQUENCIES_PER_SAMPLE = 2
ROUNDS = 9
TARGET_RATIO = 10
CHECKED_BINS = 40
TOLERANCE = 1e-9  # of the peak


@dataclass
class Case:
    """A tone in noise at random times, one a second on average, and frequencies up to twice that rate."""

    count: int

    def __post_init__(self) -> None:
        random = np.random.default_rng(1)
        self.time_s = np.sort(random.uniform(0, self.count, self.count)).round(6)
        self.values = (np.sin(2 * np.pi * 0.7123 * self.time_s) + random.normal(size=self.count)).round(6)
        self.body = json.dumps({"time (s)": self.time_s.tolist(), "x": self.values.tolist()}).encode()
        self.path = f"/spectrum?gaps=fit&timing=exact&f_max={FREQUENCIES_PER_SAMPLE}&format=binary"

    def ask(self, connection: http.client.HTTPConnection, peaks: int) -> tuple[Array, Array]:
        """The frequencies and amplitudes, without 0 Hz."""
        connection.request("POST", f"{self.path}&peaks={peaks}", self.body)
        frequency_hz, amplitude = np.frombuffer(Reply.read(connection.getresponse()).body).reshape(2, -1)
        return frequency_hz[1:], amplitude[1:]


def median_times_s(*contenders: Callable[[], object]) -> list[float]:
    """Elapsed time of one call. The contenders take turns, so that a slow spell of the machine hits them alike.
    Each is called once more before it is timed, which keeps its memory warm."""
    times_s: list[list[float]] = [[] for _ in contenders]
    for _ in range(ROUNDS):
        for run, own_times_s in zip(contenders, times_s):
            run()
            start_s = time.perf_counter()
            run()
            own_times_s.append(time.perf_counter() - start_s)
    return [statistics.median(each) for each in times_s]


def errors_of_peak(case: Case, frequency_hz: Array, amplitude: Array, fast_power: Array) -> tuple[float, float]:
    """fftd's and astropy's, each against astropy's direct sum for what it gives, at the peak and across the range."""
    bins = np.append(np.linspace(0, len(frequency_hz) - 1, CHECKED_BINS).astype(int), amplitude.argmax())
    direct = LombScargle(case.time_s - case.time_s[0], case.values)
    direct_amplitude = np.array([np.hypot(*direct.model_parameters(each)[1:]) for each in frequency_hz[bins]])
    direct_power = direct.power(frequency_hz[bins], method="slow")
    return (np.abs(amplitude[bins] - direct_amplitude).max() / direct_amplitude.max(),
            np.abs(fast_power[bins] - direct_power).max() / direct_power.max())


def report_speed(connection: http.client.HTTPConnection) -> float:
    """fftd's time runs from sending the first byte of JSON to having the arrays. Returns the ratio for like work."""
    case = Case(SAMPLE_COUNT)
    frequency_hz, amplitude = case.ask(connection, 0)

    def in_process() -> Array:
        periodogram = LombScargle(case.time_s, case.values)
        return np.asarray(periodogram.power(frequency_hz, method="fast", assume_regular_frequency=True))

    our_error, their_error = errors_of_peak(case, frequency_hz, amplitude, in_process())
    if our_error > TOLERANCE:
        sys.exit(f"fftd and the direct sum disagree by {our_error:.1e}")
    plain_s, peaks_s, theirs_s = median_times_s(
        lambda: case.ask(connection, 0), lambda: case.ask(connection, 5), in_process)

    print(f"The least-squares spectrum of {case.count:,} samples at random times, at {len(frequency_hz):,} "
          "frequencies:\n")
    print(f"| | ms | Times as fast (the spectrum: at least {TARGET_RATIO}) | Error, of the peak |")
    print("|---|---:|---:|---:|")
    print(f"| astropy {astropy.__version__}, `fast`, in-process | {1e3 * theirs_s:.0f} | 1 | {their_error:.0e} |")
    print(f"| fftd over HTTP, the spectrum | {1e3 * plain_s:.1f} | {theirs_s / plain_s:.1f} | {our_error:.0e} |")
    print(f"| The same, with five peaks fitted and tested | {1e3 * peaks_s:.1f} | {theirs_s / peaks_s:.1f} | |")
    return theirs_s / plain_s


def report_growth() -> None:
    print("\nOne request with peaks to a new daemon, as samples and frequencies multiply:\n")
    print("| Samples | ms | Peak memory beyond the body, MiB |")
    print("|---:|---:|---:|")
    for count in SAMPLE_COUNT // 10, SAMPLE_COUNT, SAMPLE_COUNT * 10:
        case = Case(count)
        with Daemon(*FFTD_FLAGS) as daemon:
            idle_bytes, start_s = daemon.status_bytes("VmRSS"), time.perf_counter()
            if daemon.post(case.path, case.body).status != 200:
                sys.exit(f"fftd refused {count} samples")
            elapsed_s = time.perf_counter() - start_s
            working_bytes = daemon.status_bytes("VmHWM") - idle_bytes - len(case.body)
        print(f"| {count:,} | {1e3 * elapsed_s:.0f} | {working_bytes / 2**20:.0f} |")
    print()


def main() -> None:
    with (Daemon(*FFTD_FLAGS) as daemon,
          contextlib.closing(http.client.HTTPConnection(daemon.host, daemon.port)) as connection):
        ratio = report_speed(connection)
    report_growth()
    Path(sys.argv[1]).write_text(f"gaps=fit over HTTP\tastropy, fast method\t{ratio:.2f}\t{TARGET_RATIO}\n")


if __name__ == "__main__":
    main()
