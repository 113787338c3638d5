"""Server-sent events and endless uploads, on plain sockets. For tests, the soak and benchmarks."""
from __future__ import annotations

import http.client
import json
import socket
from collections.abc import Iterator
from typing import Any

import wire
from daemon import Client


def watch_request(path: str) -> bytes:
    return f"GET {path} HTTP/1.1\r\nHost: x\r\nAccept: text/event-stream\r\n\r\n".encode()


class Watcher:
    """Iterating gives each event's kind ("message" or "problem") and its JSON, until the server ends the reply."""

    def __init__(self, fftd: Client, path: str) -> None:
        self.connection = fftd.connect()
        self.connection.sendall(watch_request(path))
        self.response = http.client.HTTPResponse(self.connection)
        self.response.begin()

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        kind = "message"
        while line := self.response.readline():
            if line.startswith(b"event: "):
                kind = line[len(b"event: "):].decode().strip()
            elif line.startswith(b"data: "):
                yield kind, json.loads(line[len(b"data: "):])
                kind = "message"

    def next(self, wanted_kind: str = "message") -> Any:
        kind, data = next(iter(self))
        assert kind == wanted_kind, data
        return data

    def __enter__(self) -> Watcher:
        return self

    def __exit__(self, *error: object) -> None:
        self.response.close()
        self.connection.close()


def start_upload(fftd: Client, path: str, *chunks: bytes, extra: str = "") -> socket.socket:
    connection = fftd.connect()
    connection.sendall(wire.head(None, path, extra) + b"".join(map(wire.chunk, chunks)))
    return connection


def total_of(fftd: Client, stream_path: str) -> int:
    """0 if there is no such stream."""
    return int(fftd.get(stream_path).json().get("total", 0))
