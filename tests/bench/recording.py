"""The peak memory and CPU time of analysing six minutes and an hour of stereo, as it is decoded."""
from __future__ import annotations

import subprocess

import numpy as np

from daemon import Daemon
from load import FFTD_FLAGS, cpu_s

MIB = 1 << 20
RATE_HZ = 44100
PATHS = ["/spectrum?segment=4096", "/spectrogram?auto"]


def minute() -> bytes:
    """A tone in each channel, and a little noise."""
    angles = 2 * np.pi * np.outer(np.arange(60 * RATE_HZ) / RATE_HZ, [440, 1000])
    return bytes((8000 * np.sin(angles) + np.random.default_rng(1).normal(0, 2, angles.shape)).astype("<i2").tobytes())


def mp3(minutes: int) -> bytes:
    """With no tag between them, copies of the frames are one stream."""
    command = ["lame", "--silent", "-r", "-s", "44.1", "-b", "128", "-t", "-f", "-", "-"]
    return subprocess.run(command, input=minute(), capture_output=True, check=True).stdout * minutes


def flac(minutes: int) -> bytes:
    raw = minute() * minutes
    command = ["flac", "--silent", "-0", "--force-raw-format", "--endian=little", "--sign=signed", "--channels=2",
               "--bps=16", f"--sample-rate={RATE_HZ}", f"--input-size={len(raw)}",
               "--no-md5-sum", "--no-seektable", "-c", "-"]
    return subprocess.run(command, input=raw, capture_output=True, check=True).stdout


def print_row(name: str, minutes: int, body: bytes, path: str) -> None:
    with Daemon(*FFTD_FLAGS, "--max-body", "512M") as fftd:
        fftd.reset_peak_memory()
        idle_bytes, before_s = fftd.status_bytes("VmRSS"), cpu_s(fftd)
        assert fftd.ok(path, body)["n"] >= minutes * 60 * RATE_HZ
        beyond_bytes = fftd.status_bytes("VmHWM") - idle_bytes - len(body)
        print(f"| {name}, {minutes} min | `{path}` | {len(body) / MIB:.0f} | {beyond_bytes / MIB:.1f} | "
              f"{cpu_s(fftd) - before_s:.2f} |", flush=True)


def main() -> None:
    print("| Stereo at 44.1 kHz | Request | Body, MiB | Peak beyond it, MiB (under 100) | CPU, s |")
    print("|---|---|---:|---:|---:|")
    for name, encode in (("MP3", mp3), ("FLAC", flac)):
        for minutes in (6, 60):
            body = encode(minutes)
            for path in PATHS:
                print_row(name, minutes, body, path)
    print()


if __name__ == "__main__":
    main()
