"""Starts the real fftd on a free loopback port, and talks to it. For tests and benchmarks."""
from __future__ import annotations

import contextlib
import http.client
import json
import os
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("FFTD", str(ROOT / "build/fftd"))
SHARED_DATA = ROOT.parent / "shared/data"
PATIENCE_S = 60


def wait_until(condition: Callable[[], object], what: str, patience_s: float = PATIENCE_S) -> None:
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def refuse_constant(word: str) -> None:
    raise ValueError(f"{word} in a reply")


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @classmethod
    def read(cls, response: http.client.HTTPResponse) -> Reply:
        return cls(response.status, response.headers, response.read())

    def json(self) -> Any:
        """Strictly: NaN and Infinity are errors."""
        return json.loads(self.body, parse_constant=refuse_constant)


@dataclass
class Client:
    """A body is bytes, text, or anything that json.dumps takes, NumPy arrays included."""

    port: int
    host: str = "127.0.0.1"

    @property
    def url(self) -> str:
        return f"http://{self.host}:{self.port}"

    def request(self, method: str, path: str, body: Any = None, headers: Mapping[str, str] | None = None) -> Reply:
        if body is not None and not isinstance(body, bytes):
            body = (body if isinstance(body, str) else json.dumps(body, default=lambda value: value.tolist())).encode()
        with contextlib.closing(http.client.HTTPConnection(self.host, self.port, timeout=PATIENCE_S)) as connection:
            connection.request(method, path, body, dict(headers or {}))
            return Reply.read(connection.getresponse())

    def get(self, path: str, headers: Mapping[str, str] | None = None) -> Reply:
        return self.request("GET", path, None, headers)

    def post(self, path: str, body: Any, headers: Mapping[str, str] | None = None) -> Reply:
        return self.request("POST", path, body, headers)

    def ok(self, path: str, body: Any, headers: Mapping[str, str] | None = None) -> Any:
        """The JSON of a reply that must be 200."""
        reply = self.post(path, body, headers)
        assert reply.status == 200, reply.body[:500]
        return reply.json()

    def refused(self, path: str, body: Any, status: int, code: str, headers: Mapping[str, str] | None = None) -> Any:
        """The problem of a reply that must have this status and code."""
        reply = self.post(path, body, headers)
        assert reply.status == status, reply.body[:500]
        assert reply.headers["Content-Type"] == "application/problem+json"
        problem = reply.json()
        assert (problem["status"], problem["code"]) == (status, code), problem
        return problem

    def connect(self) -> socket.socket:
        return socket.create_connection((self.host, self.port), timeout=PATIENCE_S)

    def metric(self, name: str) -> float:
        """`name` is spelt as in /metrics, with its labels; 0 if it is not there."""
        found = re.search(rf"^{re.escape(name)} (\S+)$", self.get("/metrics").body.decode(), re.MULTILINE)
        return float(found[1]) if found else 0


class Daemon(Client):
    """A context manager. Leaving it stops the daemon, which must then exit with 0, so sanitizer reports fail tests."""

    def __init__(self, *flags: str, env: Mapping[str, str] | None = None, command: Sequence[str] = (BINARY,)) -> None:
        self.log_file = tempfile.NamedTemporaryFile()
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("FFTD_")}
        self.process = subprocess.Popen([*command, "--port", "0", *flags], stderr=self.log_file,
                                        env={**inherited, **(env or {})})
        try:
            wait_until(lambda: self.find_port() or self.process.poll() is not None, "the listening line")
            assert self.find_port(), self.log
        except BaseException:
            self.process.kill()
            raise
        super().__init__(self.find_port())

    def find_port(self) -> int:
        found = re.search(r"listening on \S+:(\d+)\n", self.log)
        return int(found[1]) if found else 0

    @property
    def log(self) -> str:
        return Path(self.log_file.name).read_text(errors="replace")

    def status_bytes(self, field: str) -> int:
        """VmRSS, VmHWM, …"""
        return 1024 * int(Path(f"/proc/{self.process.pid}/status").read_text().split(f"{field}:")[1].split()[0])

    def reset_peak_memory(self) -> None:
        Path(f"/proc/{self.process.pid}/clear_refs").write_text("5")

    def __enter__(self) -> Daemon:
        return self

    def __exit__(self, *error: object) -> None:
        """The exit code of a process that the caller has already waited for is the caller's to check."""
        with self.log_file:
            if self.process.returncode is not None:
                return
            self.process.terminate()
            try:
                assert self.process.wait(PATIENCE_S) == 0, self.log[-8000:]
            finally:
                self.process.kill()
