"""One visit by each kind of client. A visit returns what happened, and raises if that was wrong."""
from __future__ import annotations

import collections
import contextlib
import json
import select
import socket
import struct

import numpy as np

import wire
from daemon import Client, Reply

MAX_BODY_BYTES = 16 << 20
TIMEOUT_S = 15


def is_busy(reply: Reply) -> bool:
    return reply.status == 503 and reply.json()["code"] == "busy" and "Retry-After" in reply.headers


def check_bins(reply: Reply, samples: np.typing.NDArray[np.float64]) -> str:
    if is_busy(reply):
        return "busy"
    assert reply.status == 200, reply.body[:300]
    if reply.headers["Content-Type"] == "application/json":
        bins = reply.json()
        real, imaginary = np.array([bins["re"], bins["im"]])
    else:
        real, imaginary = np.frombuffer(reply.body).reshape(2, -1)
    want = np.fft.fft(samples)
    assert np.abs(real + 1j * imaginary - want).max() < 1e-13 * np.abs(want).max()
    return "right"


def small_json(fftd: Client, random: np.random.Generator) -> str:
    samples = random.normal(size=random.integers(1, 5000))  # so many lengths that plans are evicted
    return check_bins(fftd.post("/fft?length=exact", samples), samples)


def large_binary(fftd: Client, random: np.random.Generator) -> str:
    samples = random.normal(size=1 << random.integers(16, 22))
    return check_bins(fftd.post("/fft?dtype=f64&format=binary", samples.tobytes()), samples)


def csv_tone(fftd: Client, random: np.random.Generator) -> str:
    frequency_hz = random.uniform(50, 400)
    rows = (f"{i};{np.sin(2 * np.pi * frequency_hz * i / 1000):.5f}" for i in range(random.integers(1000, 4000)))
    reply = fftd.post("/spectrum?segment=512", "Time (ms);x\n" + "\n".join(rows))
    if is_busy(reply):
        return "busy"
    assert abs(reply.json()["channels"][0]["peaks"][0]["frequency"] - frequency_hz) < 0.05
    return "right"


def malformed(fftd: Client, random: np.random.Generator) -> str:
    text = json.dumps({"samples": random.normal(size=64).tolist()}).encode()
    cut = text[:random.integers(1, len(text))]
    reply = fftd.post("/fft", cut + random.bytes(20) if random.integers(2) else cut)
    assert reply.status in (400, 415, 422) or is_busy(reply), reply.body[:300]
    return "refused"


def oversize(fftd: Client, random: np.random.Generator) -> str:
    body = bytes(MAX_BODY_BYTES + 1)
    with fftd.connect() as connection:
        connection.sendall(wire.post(body) if random.integers(2) else wire.head(None) + wire.chunk(body))
        reply = wire.read_reply(connection)
    assert reply.status == 413 or is_busy(reply), reply.body[:300]
    return "refused"


def dripping(fftd: Client, random: np.random.Generator) -> str:
    starts = [b"POST /f", b"POST /fft HTTP/1.1\r\nX: ", wire.head(MAX_BODY_BYTES), wire.head(8 << 20) + bytes(7 << 20)]
    with fftd.connect() as connection:
        connection.sendall(starts[random.integers(len(starts))])
        watcher = select.poll()
        watcher.register(connection, select.POLLIN)
        for _ in range(3 * TIMEOUT_S):
            if watcher.poll(1000):
                assert wire.read_until_closed(connection)[9:12] in (b"", b"408", b"503")
                return "cut off"
            with contextlib.suppress(ConnectionError):
                connection.sendall(b"x")
    raise AssertionError("a dripping client outlived its deadline")


def vanishing(fftd: Client, random: np.random.Generator) -> str:
    """Leaves while uploading, while queued or while being answered; by a close or by a reset."""
    request = wire.post(random.bytes(1 << random.integers(4, 20)), "/fft?dtype=i8")
    moment = random.integers(3)
    with fftd.connect() as connection:
        connection.sendall(request[:random.integers(len(request))] if moment == 0 else request)
        if moment == 2:
            connection.recv(100)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", random.integers(2), 0))
    return "left"


def health(fftd: Client, random: np.random.Generator) -> str:
    assert fftd.get(random.choice(["/healthz", "/readyz"])).status == 200
    return "right"


class Crowd:
    """Keep-alive connections, each used in its turn so that none times out."""

    def __init__(self, fftd: Client, size: int) -> None:
        self.connections = collections.deque(fftd.connect() for _ in range(size))

    def kept_alive(self, fftd: Client, random: np.random.Generator) -> str:
        self.connections.rotate()
        samples = random.normal(size=16)
        self.connections[0].sendall(wire.post(json.dumps(samples.tolist()).encode()))
        return check_bins(wire.read_reply(self.connections[0]), samples)

    def close(self) -> None:
        for connection in self.connections:
            connection.close()
