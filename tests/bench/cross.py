"""/cross over HTTP beside SciPy's coherence and csd in this process.

Usage: cross.py RATIOS.tsv
"""
from __future__ import annotations

import contextlib
import http.client
import statistics
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy import signal

from daemon import Daemon, Reply
from load import FFTD_FLAGS, stage_s
from welch import SEGMENT, TARGET_RATIO, median_times_s

X, NOISE = np.random.default_rng(1).normal(size=(2, 2**20))
Y = 0.5 * np.roll(X, 7) + 0.5 * NOISE
BODY = np.column_stack([X, Y]).tobytes()
TOLERANCE = 1e-10


def scipy_coherence_and_csd() -> Any:
    return signal.coherence(X, Y, nperseg=SEGMENT)[1], np.abs(signal.csd(X, Y, nperseg=SEGMENT)[1])


def scipy_transforming_once() -> Any:
    """The same numbers for the least work that SciPy allows: `coherence` and `csd` transform each channel thrice."""
    x, y = (signal.spectrogram(each, 1, "hann", SEGMENT, SEGMENT // 2, mode="complex")[2] for each in (X, Y))
    xx, yy, xy = (np.abs(np.einsum("ij,ij->i", a.conj(), b)) / x.shape[1] for a, b in ((x, x), (y, y), (x, y)))
    return xy**2 / (xx * yy), xy * np.r_[1, np.full(len(xy) - 2, 2), 1]


def main() -> None:
    worker_times_s = []
    with (Daemon(*FFTD_FLAGS) as daemon,
          contextlib.closing(http.client.HTTPConnection(daemon.host, daemon.port)) as connection):

        def over_http() -> Any:
            connection.request("POST", f"/cross?dtype=f64&channel_count=2&segment={SEGMENT}", BODY)
            reply = Reply.read(connection.getresponse())
            worker_times_s.append(sum(stage_s(reply, stage) for stage in ("decode", "transform", "encode")))
            (channel,) = reply.json()["channels"]
            return channel["coherence"], channel["csd"]

        for peer in scipy_coherence_and_csd, scipy_transforming_once:
            if not np.allclose(over_http(), peer(), rtol=TOLERANCE, atol=0):
                sys.exit("fftd and SciPy disagree")
        ours_s, usual_s, least_s = median_times_s(over_http, scipy_coherence_and_csd, scipy_transforming_once)

    print(f"/cross on two channels of {len(X):,} raw doubles, in half-overlapping segments of {SEGMENT}, takes "
          f"{1e3 * ours_s:.1f} ms over HTTP, of which the worker {1e3 * statistics.median(worker_times_s):.1f}:\n")
    print(f"| SciPy {scipy.__version__} in-process | ms | fftd is this many times as fast |")
    print("|---|---:|---:|")
    print(f"| `coherence` and `csd` (at least {TARGET_RATIO}) | {1e3 * usual_s:.1f} | {usual_s / ours_s:.1f} |")
    print(f"| By hand, from one `spectrogram` of each channel | {1e3 * least_s:.1f} | {least_s / ours_s:.1f} |\n")
    ratio = usual_s / ours_s
    Path(sys.argv[1]).write_text(f"/cross over HTTP\tSciPy's coherence and csd\t{ratio:.2f}\t{TARGET_RATIO}\n")


if __name__ == "__main__":
    main()
