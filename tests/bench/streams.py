"""What live streams cost. One thread drives all the sockets, so that the client takes little from the daemon."""
from __future__ import annotations

import contextlib
import itertools
import resource
import select
import socket
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import wire
from daemon import Daemon, wait_until
from events import watch_request

RATE_HZ = 48000
POSTS_PER_S = 10
POST_LENGTH = RATE_HZ // POSTS_PER_S
WRITE = f"dtype=i16&sample_rate={RATE_HZ}"
INTERVAL_S = 0.1
EVENT_END = b"}\n\n"
WATCHED = ("t_min=-0.1&max_points=500", "t_min=-1&segment=4096&overlap=0&max_points=500", "t_min=-2&max_points=500")


def sound(count: int) -> bytes:
    tone = 8000 * np.sin(2 * np.pi * 440 * np.arange(count) / RATE_HZ)
    return bytes((tone + np.random.default_rng(0).normal(scale=300, size=count)).astype("<i2").tobytes())


def cpu_s(fftd: Daemon) -> float:
    """Of all its threads, in the kernel too."""
    tasks = Path(f"/proc/{fftd.process.pid}/task").iterdir()
    return 1e-9 * sum(int((task / "schedstat").read_text().split()[0]) for task in tasks)


class Sockets:
    def __init__(self, fftd: Daemon) -> None:
        self.stack = contextlib.ExitStack()
        self.fftd = fftd
        self.poller = self.stack.enter_context(select.epoll())
        self.by_number: dict[int, socket.socket] = {}

    def close(self) -> None:
        self.stack.close()

    def open(self, first_bytes: bytes = b"") -> socket.socket:
        connection = self.stack.enter_context(self.fftd.connect())
        connection.sendall(first_bytes)
        self.poller.register(connection, select.EPOLLIN)
        self.by_number[connection.fileno()] = connection
        return connection

    def receive_until(self, end_s: float) -> Iterator[bytes]:
        while (left_s := end_s - time.monotonic()) > 0:
            for number, _ in self.poller.poll(left_s):
                received = self.by_number[number].recv(1 << 20)
                assert received and b"problem" not in received, received[:500]
                yield received


def many_streams(query: str, stream_count: int = 100, duration_s: float = 4) -> tuple[float, float]:
    """Cores used, and events a second for each watcher. The streams are full, and their posts are spread out."""
    with Daemon() as fftd, contextlib.closing(Sockets(fftd)) as sockets:
        keep = f"keep={4 * RATE_HZ}"
        history = sound(4 * RATE_HZ)
        # No read is long enough to see these repeat. A repeat would leave no noise between the peaks, and be cheaper.
        posts = [bytes(post) for post in np.frombuffer(history, "<i2").reshape(-1, POST_LENGTH)]
        writers = []
        for index in range(stream_count):
            fftd.ok(f"/streams/s{index}?{WRITE}&{keep}", history)
            sockets.open(watch_request(f"/streams/s{index}/spectrum?{query}"))
            appends = [wire.post(post, f"/streams/s{index}?{WRITE}") for post in posts]
            writers.append((sockets.open(), itertools.cycle(appends)))

        def run(seconds: float) -> int:
            start_s, event_count = time.monotonic(), 0
            for turn in range(round(seconds * POSTS_PER_S * stream_count)):
                connection, requests = writers[turn % stream_count]
                connection.sendall(next(requests))
                end_s = start_s + (turn + 1) / (POSTS_PER_S * stream_count)
                event_count += sum(received.count(EVENT_END) for received in sockets.receive_until(end_s))
            return event_count

        run(0.5)
        start_cpu_s, start_s = cpu_s(fftd), time.monotonic()
        event_count = run(duration_s)
        elapsed_s = time.monotonic() - start_s
        return (cpu_s(fftd) - start_cpu_s) / elapsed_s, event_count / stream_count / elapsed_s


def many_watchers(watcher_count: int = 1000, post_count: int = 30) -> list[float]:
    """Seconds from each post to each watcher's event. Posts are more than an interval apart, so none waits for it."""
    with Daemon() as fftd, contextlib.closing(Sockets(fftd)) as sockets:
        fftd.ok(f"/streams/a?{WRITE}", sound(2 * RATE_HZ))
        for _ in range(watcher_count):
            sockets.open(watch_request(f"/streams/a/spectrum?t_min=-2&max_points=500&interval={INTERVAL_S}"))
        wait_until(lambda: fftd.metric("fftd_watchers") == watcher_count, "the watchers")
        writer, request = sockets.open(), wire.post(sound(POST_LENGTH), f"/streams/a?{WRITE}")
        for _ in sockets.receive_until(time.monotonic() + 0.5):
            pass
        delays_s: list[float] = []
        for turn in range(1, post_count + 1):
            posted_s = time.monotonic()
            writer.sendall(request)
            while len(delays_s) < turn * watcher_count:
                assert time.monotonic() < posted_s + 10, "an event is missing"
                for received in sockets.receive_until(time.monotonic() + 1.2 * INTERVAL_S):
                    delays_s += [time.monotonic() - posted_s] * received.count(EVENT_END)
        return delays_s


def cpu_us_of(fftd: Daemon, request: bytes, count: int = 300) -> float:
    def round_us(connection: socket.socket) -> float:
        start_s = cpu_s(fftd)
        for _ in range(count):
            connection.sendall(request)
            assert wire.read_reply(connection).status == 200
        return 1e6 * (cpu_s(fftd) - start_s) / count

    with fftd.connect() as connection:
        return statistics.median(round_us(connection) for _ in range(3))


def by_size_of_stream(request_for: Callable[[str], bytes]) -> str:
    with Daemon() as fftd:
        costs_us = []
        for power in (14, 24):
            fftd.ok(f"/streams/p{power}?{WRITE}&keep={1 << power}", sound(1 << 14) * (1 << power - 14))
            costs_us.append(cpu_us_of(fftd, request_for(f"/streams/p{power}")))
    return f"{costs_us[1]:.0f} and {costs_us[0]:.0f} µs: {costs_us[1] / costs_us[0]:.2f} times"


def main() -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (4096, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    print("| Load | Result | Target |\n|---|---|---|")
    for query in WATCHED:
        cores, events_per_s = many_streams(query)
        print(f"| 100 streams at 48 kHz, each posted and watched ten times a second with `{query}` | "
              f"{cores:.2f} of a core; {events_per_s:.1f} events/s each | under 0.5 |")
    p50_ms, p99_ms = 1e3 * np.percentile(many_watchers(), [50, 99])
    print(f"| From a post to its event, for 1000 watchers of one stream | p50 {p50_ms:.0f} ms, p99 {p99_ms:.0f} ms | "
          "p99 under 50 ms |")
    append = by_size_of_stream(lambda stream: wire.post(sound(POST_LENGTH), f"{stream}?{WRITE}"))
    print(f"| Appending {POST_LENGTH} samples to 2^24, beside 2^14 | {append} | about 1 |")
    read = by_size_of_stream(lambda stream: f"GET {stream}/spectrum?{WATCHED[0]} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
    print(f"| Reading the last {POST_LENGTH} of 2^24, beside 2^14 | {read} | about 1 |\n")


if __name__ == "__main__":
    main()
