"""Visits by the writers and watchers of streams. Each stream holds a ramp, so any held stretch can be checked."""
from __future__ import annotations

import contextlib
import itertools
import socket
import struct
import time

import numpy as np

import wire
from clients import TIMEOUT_S, is_busy
from daemon import Client
from events import Watcher, start_upload, watch_request

STEADY = [f"/streams/steady{index}" for index in range(4)]
WRITE = "?dtype=i32&sample_rate=1000&keep=100000"
WATCH = "/spectrum?t_min=-2&max_points=50"
POST_LENGTH = 500


def ramp(start: int, count: int) -> bytes:
    return np.arange(start, start + count, dtype="<i4").tobytes()


def check_ramp(spectrum: dict[str, object], stats: dict[str, float]) -> None:
    assert stats["max"] - stats["min"] + 1 == spectrum["n"], spectrum
    assert abs(stats["mean"] - (stats["min"] + stats["max"]) / 2) < 1e-3, spectrum


def new_stream(random: np.random.Generator) -> str:
    return f"/streams/{random.bytes(8).hex()}"


def stream_writer(fftd: Client, random: np.random.Generator) -> str:
    """Several write each stream at once, and often the same samples: offsets must keep the ramp whole."""
    stream = random.choice(STEADY)
    total = fftd.get(stream).json().get("total", 0)
    reply = fftd.post(f"{stream}{WRITE}&offset={total}", ramp(total, POST_LENGTH))
    if is_busy(reply):
        return "busy"
    assert reply.status == 200 and reply.json()["total"] % POST_LENGTH == 0, reply.body[:300]
    return "right"


def stream_watcher(fftd: Client, random: np.random.Generator) -> str:
    outcome = "busy"
    with Watcher(fftd, f"{random.choice(STEADY)}{WATCH}&peaks={random.integers(3)}") as watcher:
        assert watcher.response.status == 200
        for kind, data in itertools.islice(watcher, 20):
            if kind == "problem":
                assert data["code"] == "busy", data
            else:
                check_ramp(data, data["channels"][0]["stats"])
                outcome = "right"
    return outcome


def deaf_watcher(fftd: Client, random: np.random.Generator) -> str:
    """Asks for large events and reads none: sometimes for long enough to be cut off. Then closes or resets."""
    with fftd.connect() as connection:
        query = f"t_min=-{random.integers(1, 40)}&interval=1"
        connection.sendall(watch_request(f"{random.choice(STEADY)}/spectrum?{query}"))
        time.sleep(random.uniform(0, 1.5 * TIMEOUT_S) if random.integers(2) else 0)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", random.integers(2), 0))
    return "left"


def passing_stream(fftd: Client, random: np.random.Generator) -> str:
    """Is put, read, and then deleted or left to expire."""
    stream, count = new_stream(random), int(random.integers(2, 100000))
    for reply in (fftd.request("PUT", f"{stream}?dtype=i32", ramp(7, count)),
                  fftd.get(f"{stream}/spectrum?segment={min(count, 256)}&max_points=9")):
        if is_busy(reply):
            return "busy"
        assert reply.json()["n"] == count, reply.body[:300]
    check_ramp(reply.json(), reply.json()["channels"][0]["stats"])
    assert random.integers(4) == 0 or fftd.request("DELETE", stream).status in (204, 503)
    return "right"


def endless_upload(fftd: Client, random: np.random.Generator) -> str:
    """Sends chunks that split samples, and then ends properly or just vanishes."""
    stream, body = new_stream(random), ramp(0, int(random.integers(2, 200000)))
    cuts = [0, *sorted(random.integers(1, len(body), size=20)), len(body)]
    with start_upload(fftd, stream + WRITE) as upload:
        with contextlib.suppress(ConnectionError):
            for start, end in itertools.pairwise(dict.fromkeys(cuts)):
                upload.sendall(wire.chunk(body[start:end]))
                time.sleep(0.02)
            if random.integers(2):
                return "left"
            upload.sendall(wire.chunk(b""))
        reply = wire.read_reply(upload)
    if is_busy(reply):
        return "busy"
    assert reply.json()["total"] == len(body) // 4, reply.body[:300]
    return "right"
