"""Settings, start-up, shutdown, metrics and logs."""
import contextlib
import json
import os
import re
import signal
import socket
import subprocess

import pytest

import wire
from daemon import BINARY, ROOT, Client, Daemon, free_port, wait_until

C4 = [1, 0, -1, 0]


def run(*flags, **env):
    return subprocess.run([BINARY, *flags], env={**os.environ, **env}, capture_output=True, text=True, timeout=60)


def refuses_connections(fftd):
    try:
        fftd.connect().close()
    except ConnectionError:
        return True
    return False


@pytest.mark.parametrize("flags", [
    "--port 65536", "--port=-1", "--port", "--threads 0", "--threads 1.5", "--max-body 12X", "--max-body 1e3",
    "--max-memory 1K", "--timeout soon", "--kernel mmx", "--log loud", "--cors-origin example.org", "--prot 80",
    "--cors-origin https://a.example/path", "--api-key-file /nowhere", "--api-key-file /dev/null",
    f"--tls-cert {__file__}",
])
def test_a_bad_flag_is_named(flags):
    result = run(*flags.split())
    assert result.returncode == 2 and re.match("--[a-z-]+", flags)[0] in result.stderr


@pytest.mark.parametrize("name, value", [("FFTD_MAX_BODY", "big"), ("PORT", "http"), ("FFTD_API_KEY", "")])
def test_a_bad_variable_is_named(name, value):
    result = run(**{name: value})
    assert result.returncode == 2 and name in result.stderr


def test_flags_win_over_variables():
    with Daemon("--queue=7", env={"FFTD_QUEUE": "bad", "FFTD_THREADS": "3", "FFTD_MAX_MEMORY": "1.5g"}) as fftd:
        assert [fftd.metric(f"fftd_{name}") for name in ("queue_limit", "workers", "memory_limit_bytes")] \
            == [7, 3, 3 << 29]


def test_healthcheck_and_a_taken_port(fftd):
    assert run("--healthcheck", PORT=str(fftd.port), FFTD_PORT="tcp://service:8080").returncode == 0
    assert run("--healthcheck", PORT=str(fftd.port), FFTD_PORT=str(free_port())).returncode == 1
    taken = run("--port", str(fftd.port))
    assert taken.returncode == 2 and "--port" in taken.stderr


def test_the_manual_lists_every_flag():
    assert re.fullmatch(r"fftd \d+\.\d+\.\d+\n", run("--version").stdout)
    flags = set(re.findall(r"^  (--[a-z-]+)", run("--help").stdout, re.MULTILINE))
    manual = (ROOT / "docs/operations.md").read_text()
    assert len(flags) > 15 and [flag for flag in flags if f"`{flag}`" not in manual] == []


def test_the_connection_limit_fits_the_descriptor_limit():
    with Daemon(command=["prlimit", "--nofile=200", BINARY]) as fftd:
        assert 100 < fftd.metric("fftd_connections_limit") < 200


def test_lingering_sockets_leave_descriptors_for_new_connections():
    with Daemon(command=["prlimit", "--nofile=64", BINARY]) as fftd, contextlib.ExitStack() as stack:
        most_descriptors = 0
        for _ in range(100):  # each is refused at once, and stays open
            connection = stack.enter_context(fftd.connect())
            connection.sendall(wire.head(5, "/nowhere", "Expect: 100-continue\r\n"))
            assert wire.read_reply(connection).status == 404
            most_descriptors = max(most_descriptors, len(os.listdir(f"/proc/{fftd.process.pid}/fd")))
        assert most_descriptors + fftd.metric("fftd_connections_limit") < 64


def test_draining_fails_readiness_and_takes_work_and_a_second_signal_ends_it():
    with Daemon("--drain-delay", "600") as fftd:
        fftd.process.terminate()
        wait_until(lambda: fftd.get("/readyz").status == 503, "readiness to fail")
        assert fftd.get("/readyz").json()["code"] == "draining"
        assert fftd.get("/healthz").status == 200
        reply = fftd.post("/fft", C4)
        assert (reply.status, reply.headers["Connection"]) == (200, "close")
        fftd.process.send_signal(signal.SIGINT)
        assert fftd.process.wait(60) == 128 + signal.SIGINT


def test_requests_already_begun_are_finished():
    with Daemon("--threads", "1", "--timeout", "120") as fftd, contextlib.ExitStack() as stack:
        uploading, replying, idle, *queued = (stack.enter_context(fftd.connect()) for _ in range(6))
        uploading.sendall(wire.head(5) + b"[1,")
        replying.sendall(wire.post(bytes(1 << 20), "/fft?dtype=i8&format=binary"))
        for connection in queued:
            connection.sendall(wire.post(b"[1,2]", "/spectrum?nfft=1000003&max_points=1"))
        assert fftd.get("/readyz").status == 200
        fftd.process.terminate()
        wait_until(lambda: refuses_connections(fftd), "the listener to close")

        assert [wire.read_reply(connection).status for connection in queued] == [200] * 3
        assert wire.read_reply(replying).body == bytes(16 << 20)
        idle.sendall(wire.post(b"[1]"))
        late = wire.read_reply(idle)
        assert late.status == 200 or late.json()["code"] == "draining"
        uploading.sendall(b"2]")
        assert wire.read_reply(uploading).json()["re"] == [3, -1]
        assert fftd.process.wait(60) == 0


def test_requests_in_the_backlog_are_answered():
    with Daemon() as fftd, contextlib.ExitStack() as stack:
        fftd.process.send_signal(signal.SIGSTOP)
        connections = [stack.enter_context(fftd.connect()) for _ in range(100)]
        for connection in connections:
            connection.sendall(wire.post(b"[7]"))
        fftd.process.terminate()
        fftd.process.send_signal(signal.SIGCONT)
        assert {wire.read_reply(connection).status for connection in connections} <= {200, 503}
        assert fftd.process.wait(60) == 0


def test_draining_does_not_cut_short_the_reply_to_a_pipelining_client():
    with Daemon("--drain-delay", "600") as fftd, fftd.connect() as connection:
        fftd.process.terminate()
        wait_until(lambda: fftd.get("/readyz").status == 503, "readiness to fail")
        connection.sendall(wire.post(bytes(1 << 16), "/fft?dtype=i8&format=binary"))
        wait_until(lambda: connection.recv(1, socket.MSG_PEEK), "the reply to start")
        connection.sendall(wire.post(bytes(1 << 16)))
        assert wire.read_reply(connection).body == bytes(1 << 20)
        fftd.process.terminate()
        fftd.process.wait(60)


def test_a_stalled_client_cannot_hold_up_the_exit():
    with Daemon("--timeout", "0.5") as fftd, fftd.connect() as stalled:
        stalled.sendall(wire.head(5))
        assert fftd.get("/healthz").status == 200
        fftd.process.terminate()
        assert fftd.process.wait(20) == 0


@pytest.mark.parametrize("kernel", ["plain", "radix2"])
def test_metrics_count_by_fixed_labels(kernel):
    with Daemon("--kernel", kernel) as fftd:
        for path, body in (("/fft", C4), ("/fft", C4), ("/fft", [1] * 3), ("/secret-path", C4)):
            fftd.post(path, body)
        wait_until(lambda: fftd.metric('fftd_requests_total{route="other",status="404"}') == 1, "the last count")
        assert fftd.metric('fftd_requests_total{route="/fft",status="200"}') == 2
        assert fftd.metric('fftd_requests_total{route="/fft",status="422"}') == 1
        assert fftd.metric('fftd_request_duration_seconds_bucket{route="/fft",le="+Inf"}') == 3
        assert fftd.metric("fftd_plan_cache_hits_total") >= 1 and fftd.metric("fftd_plan_cache_bytes") > 0
        text = fftd.get("/metrics").body
        assert b'kernel="radix2"' in text and b"secret" not in text


def test_request_ids_and_timing(fftd):
    assert fftd.post("/fft", "[", {"X-Request-Id": "abc-123"}).headers["X-Request-Id"] == "abc-123"
    made = [fftd.get("/healthz", {"X-Request-Id": unfit}).headers["X-Request-Id"] for unfit in ("", "a b", "x" * 200)]
    assert len(set(made)) == 3 and all(re.fullmatch("[0-9a-f-]+", each) for each in made)
    assert re.fullmatch(r"queue;dur=[\d.]+, decode;dur=[\d.]+, transform;dur=[\d.]+, encode;dur=[\d.]+",
                        fftd.post("/fft", C4).headers["Server-Timing"])


@pytest.mark.parametrize("level, statuses", [("requests", [200, 404, 422]), ("errors", [404, 422]), ("none", [])])
def test_logs_are_json_lines_without_samples(level, statuses):
    with Daemon("--log", level) as fftd:
        fftd.post("/fft", [987654321])
        fftd.post("/%0a%22%ff", C4)
        fftd.post("/fft", ["987654321x"], {"X-Request-Id": 'a"b'})
        fftd.process.terminate()
        assert fftd.process.wait() == 0
        entries = [entry for entry in map(json.loads, fftd.log.splitlines()[1:]) if "status" in entry]
        assert sorted(entry["status"] for entry in entries) == statuses and "987654321" not in fftd.log
        assert all(entry["request_id"] == 'a"b' for entry in entries if entry.get("code") == "bad_sample")


def test_a_log_that_nobody_reads_stalls_nothing():
    with subprocess.Popen([BINARY, "--port", "0"], stderr=subprocess.PIPE) as process:
        try:
            fftd = Client(int(process.stderr.readline().rsplit(b":", 1)[1]))
            with fftd.connect() as connection:
                for _ in range(5000):
                    connection.sendall(wire.post(b"", "/" + "x" * 90))
                    assert wire.read_reply(connection).status == 404
            assert fftd.metric("fftd_log_lines_dropped_total") > 0
        finally:
            process.kill()
