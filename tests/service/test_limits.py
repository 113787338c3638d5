"""Bounds on size, memory, time and connections. Every refusal must reach its client."""
import contextlib
import math
import re
import select
import socket
import time

import pytest

import wire
from daemon import Daemon, wait_until

C4 = [1, 0, -1, 0]
MIB = 1 << 20


def slow_job(fftd):
    """A small request that takes about a second, on a fast machine and under a sanitizer alike."""
    path, body = "/spectrum?dtype=u8&segment=8191&max_points=1&hop=", bytes(range(256)) * 128
    timing = fftd.post(path + "100", body).headers["Server-Timing"]
    transform_ms = float(re.search(r"transform;dur=([\d.]+)", timing)[1])
    return wire.post(body, path + str(math.ceil(transform_ms / 10)))


@pytest.fixture(scope="module")
def small():
    with Daemon("--max-body", "1M", "--max-samples", "1000") as daemon:
        yield daemon


def test_limits_are_inclusive_and_named(small):
    assert small.ok("/fft", b"[7]".ljust(MIB))["re"] == [7]
    problem = small.refused("/fft", b"[7]".ljust(MIB + 1), 413, "too_large")
    assert problem["limit"] == MIB and "--max-body" in problem["detail"]
    assert small.ok("/fft?length=exact", [1] * 1000)["n"] == 1000
    for path, body in (("/fft?length=exact", [1] * 1001), ("/fft?length=pad", [1] * 513),
                       ("/ifft?sides=one", {"re": [1] * 513, "im": [0] * 513})):
        problem = small.refused(path, body, 413, "too_large")
        assert problem["limit"] == 1000 and "--max-samples" in problem["detail"]


@pytest.mark.parametrize("request_bytes", [
    wire.post(bytes(32 * MIB)),
    wire.head(None) + wire.chunk(bytes(MIB // 2)) * 64 + wire.chunk(b""),
    wire.head(None) + wire.chunk(bytes(2 * MIB)),
    wire.head(1 << 60),
    wire.head(2 * MIB, extra="Expect: 100-continue\r\n"),
    wire.head(16 * MIB, extra="Expect: 100-continue\r\n") + bytes(16 * MIB),
], ids=["written whole", "chunked", "chunked, unfinished", "only declared", "expect", "expect, not waiting"])
def test_an_oversize_body_hears_413(small, request_bytes):
    with small.connect() as connection:
        connection.sendall(request_bytes)
        assert connection.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 413"
        reply = wire.read_reply(connection)
    assert (reply.json()["code"], reply.headers["Access-Control-Allow-Origin"]) == ("too_large", "*")


def test_an_endless_body_is_cut_off(small):
    with small.connect() as connection, pytest.raises(ConnectionError):
        connection.sendall(wire.head(None))
        for _ in range(400):
            connection.sendall(wire.chunk(bytes(MIB)))


def test_what_can_never_fit_in_memory_is_413():
    with Daemon("--max-memory", "32M") as fftd:
        for path, body in (("/fft?dtype=i8", bytes(MIB)), ("/fft", bytes(40 * MIB)), ("/spectrum?nfft=8000000", C4)):
            problem = fftd.refused(path, body, 413, "too_large")
            assert problem["limit"] == 32 * MIB and "--max-memory" in problem["detail"]


def test_a_chunked_body_needs_no_more_memory_than_a_declared_one():
    body = wire.chunk(bytes(MIB)) * 44 + wire.chunk(b"")
    with Daemon("--max-memory", "64M") as fftd, fftd.connect() as connection:
        connection.sendall(wire.head(None, "/spectrum?dtype=f64&segment=1024&hop=65536") + body)
        assert wire.read_reply(connection).json()["n"] == 44 * MIB // 8


def test_connections_cannot_overfill_the_budget():
    with Daemon("--max-memory", "16M") as fftd, contextlib.ExitStack() as stack:
        early = stack.enter_context(fftd.connect())
        stack.enter_context(fftd.connect()).sendall(wire.head(14 * MIB) + bytes(13 * MIB))
        wait_until(lambda: fftd.metric("fftd_memory_used_bytes") > 13 * MIB, "the upload")
        for _ in range(150):
            stack.enter_context(fftd.connect())
        assert fftd.get("/healthz").status == 200
        assert fftd.metric("fftd_memory_used_bytes") <= 16 * MIB
        early.sendall(wire.post(b"[7]"))
        assert wire.read_reply(early).json()["re"] == [7]


def test_what_cannot_fit_now_is_503_until_it_can():
    path, body = "/fft?dtype=i8&digits=1", bytes(range(256)) * 2048
    with Daemon("--max-memory", "64M") as fftd:
        with fftd.connect() as hoarder:
            hoarder.sendall(wire.head(40 * MIB) + bytes(39 * MIB))
            wait_until(lambda: fftd.post(path, body).status == 503, "a refusal")
            reply = fftd.post(path, body)
            assert (reply.json()["code"], reply.headers["Retry-After"]) == ("busy", "1")
            assert fftd.ok("/fft", C4)["n"] == 4
        wait_until(lambda: fftd.post(path, body).status == 200, "the memory to come back")


def test_lengths_that_never_arrive_starve_nobody():
    with Daemon("--max-memory", "64M") as fftd, contextlib.ExitStack() as stack:
        for size in [50 * MIB, 3 * MIB, MIB // 2] * 40:
            stack.enter_context(fftd.connect()).sendall(wire.head(size) + b"[1,")
        assert fftd.post("/fft?dtype=f64&format=binary", bytes(4 * MIB)).status == 200


def test_uploads_that_overfill_the_budget_are_answered_or_refused():
    with Daemon("--max-memory", "64M") as fftd, contextlib.ExitStack() as stack:
        connections = [stack.enter_context(fftd.connect()) for _ in range(12)]
        for half in (wire.head(10 * MIB) + b"[7]".ljust(5 * MIB), b" " * (5 * MIB)):
            for connection in connections:
                connection.sendall(half)
        assert {wire.read_reply(connection).status for connection in connections} == {200, 503}


def test_a_full_queue_is_503_while_health_is_answered():
    with Daemon("--threads", "1", "--queue", "1") as fftd, contextlib.ExitStack() as stack:
        connections = [stack.enter_context(fftd.connect()) for _ in range(8)]
        for connection in connections:
            connection.sendall(wire.post(b"[7]".ljust(MIB), "/spectrum?nfft=1000003&max_points=1"))
        assert fftd.get("/healthz").status == 200
        replies = [wire.read_reply(connection) for connection in connections]
    assert {reply.status for reply in replies} == {200, 503}
    assert all("--queue" in reply.json()["detail"] for reply in replies if reply.status == 503)


def test_small_requests_pass_large_ones_and_work_for_nobody_is_dropped():
    with Daemon("--threads", "1") as fftd, fftd.connect() as patient:
        request = slow_job(fftd)
        patient.sendall(request)
        wait_until(lambda: fftd.metric("fftd_workers_busy") == 1, "the slow job to start")
        assert fftd.ok("/fft", C4)["n"] == 4
        for _ in range(3):
            with fftd.connect() as impatient:
                impatient.sendall(request)
                assert fftd.ok("/fft", C4)["n"] == 4
        assert not select.select([patient], [], [], 0)[0]
        assert wire.read_reply(patient).status == 200
        wait_until(lambda: fftd.metric("fftd_jobs_dropped_total") == 3, "the jobs to be dropped")


def test_connections_beyond_the_limit_are_told_so():
    with Daemon("--max-connections", "4") as fftd:
        with contextlib.ExitStack() as stack:
            for _ in range(4):
                stack.enter_context(fftd.connect())
            assert "--max-connections" in fftd.refused("/fft", C4, 503, "busy")["detail"]
            assert fftd.get("/healthz").status == 200
        wait_until(lambda: fftd.post("/fft", C4).status == 200, "a free connection")


def test_surplus_connections_keep_out_neither_probes_nor_clients_that_fit():
    with Daemon("--max-connections", "2") as fftd, contextlib.ExitStack() as stack:
        admitted, _, oldest_surplus, *_ = (stack.enter_context(fftd.connect()) for _ in range(200))
        assert wire.read_reply(oldest_surplus).json()["code"] == "busy"
        assert fftd.get("/healthz").status == 200
        admitted.shutdown(socket.SHUT_WR)
        assert wire.read_until_closed(admitted) == b""
        assert 200 in (fftd.post("/fft", C4).status for _ in range(3))


@pytest.fixture(scope="module")
def hasty():
    with Daemon("--timeout", "1") as daemon:
        yield daemon


@pytest.mark.parametrize("start, status", [
    (b"POST /ff", b""), (b"POST /fft HTTP/1.1\r\nX-Slow: ", b"408"), (wire.head(1000), b"408"),
    (wire.head(8 * MIB) + bytes(7 * MIB), b"408"),
], ids=["request line", "headers", "body", "body after a fast start"])
def test_dripping_does_not_extend_the_deadline(hasty, start, status):
    with hasty.connect() as connection:
        connection.sendall(start)
        for _ in range(300):
            if select.select([connection], [], [], 0.1)[0]:
                break
            connection.sendall(b"x")
        else:
            pytest.fail("the connection outlived its deadline")
        assert wire.read_until_closed(connection)[9:12] == status


def test_a_steady_upload_outlives_the_timeout(hasty):
    with hasty.connect() as connection:
        connection.sendall(wire.head(3 + 20 * 65536) + b"[7]")
        for _ in range(20):
            time.sleep(0.1)
            connection.sendall(b" " * 65536)
        assert wire.read_reply(connection).json()["re"] == [7]


def test_a_slow_writer_still_hears_its_refusal(hasty):
    with hasty.connect() as connection:
        connection.sendall(wire.head(20 * 65536, "/nowhere"))
        for _ in range(20):
            time.sleep(0.1)
            connection.sendall(b" " * 65536)
        assert wire.read_reply(connection).status == 404


def test_a_reader_that_stalls_is_dropped_and_a_steady_one_is_not(hasty):
    request = wire.head(2 * MIB, "/fft?dtype=i8&format=binary", "Connection: close\r\n") + bytes(2 * MIB)
    with hasty.connect() as stalled, hasty.connect() as steady:
        stalled.sendall(request)
        steady.sendall(request)
        received_bytes = 0
        for _ in range(25):
            received_bytes += len(steady.recv(MIB // 2))
            time.sleep(0.1)
        assert received_bytes + len(wire.read_until_closed(steady)) > 32 * MIB
        wait_until(lambda: hasty.metric('fftd_requests_total{route="/fft",status="499"}'), "the reader to be dropped")
        assert len(wire.read_until_closed(stalled)) < 32 * MIB
