"""Routes, methods, framing, CORS, keys, TLS and IPv6."""
import contextlib
import email.utils
import gzip
import http.client
import os
import signal
import socket
import ssl
import subprocess
import time

import pytest

import wire
from daemon import BINARY, ROOT, Client, Daemon, Reply, wait_until

C4 = [1, 0, -1, 0]
PAGE = {"Origin": "https://dash.example"}
PREFLIGHT = {**PAGE, "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}


def test_probes_preflights_and_small_refusals_keep_the_connection(fftd):
    with contextlib.closing(http.client.HTTPConnection(fftd.host, fftd.port)) as connection:
        for method, path, status in (("GET", "/healthz", 200), ("HEAD", "/readyz", 200), ("OPTIONS", "/fft", 204),
                                     ("POST", "/ftt", 404), ("PUT", "/fft", 405), ("POST", "/fft", 200)):
            connection.request(method, path, "[1]")
            response = connection.getresponse()
            assert (Reply.read(response).status, response.will_close) == (status, False)


def test_wrong_methods_list_the_right_ones(fftd):
    assert fftd.get("/fft").headers["Allow"] == "POST, OPTIONS"
    assert fftd.post("/healthz", "").headers["Allow"] == "GET, HEAD, OPTIONS"
    assert fftd.get("/fft").json()["code"] == "method_not_allowed"


def test_any_bytes_in_a_path_give_valid_json(fftd):
    assert "/spectrum" in fftd.refused("/%ff%22%0a" + "%c3%a9" * 100, C4, 404, "not_found")["detail"]


def test_an_empty_body(fftd):
    fftd.refused("/fft", b"", 422, "no_samples")


def test_pipelined_requests_are_answered_in_order(fftd):
    with fftd.connect() as connection:
        connection.sendall(wire.post(b"[1]") + wire.post(b"[2]") + wire.head(3, extra="Connection: close\r\n") + b"[3]")
        assert [part[:3] for part in wire.read_until_closed(connection).split(b'"re":')[1:]] == [b"[1]", b"[2]", b"[3]"]


@pytest.mark.parametrize("headers", [
    "Content-Length: 3\r\nContent-Length: 4", "Content-Length: 3\r\nTransfer-Encoding: chunked",
    "Transfer-Encoding: gzip", "Transfer-Encoding: gzip, chunked", "Content-Length : 3",
    "Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked", "Content-Length: 3\r\nHost: y",
])
def test_ambiguous_framing_is_refused_and_nothing_after_it_is_read(fftd, headers):
    with fftd.connect() as connection:
        connection.sendall(f"POST /fft HTTP/1.1\r\nHost: x\r\n{headers}\r\n\r\n[1]".encode() + wire.post(b"[2]"))
        received = wire.read_until_closed(connection)
    # From version 1.0 on, libmicrohttpd refuses some of these itself, in HTML.
    assert received.startswith(b"HTTP/1.1 400") and (b"bad_request" in received or b"<html>" in received)
    assert b" 200 " not in received


@pytest.mark.parametrize("request_bytes", [
    b"nonsense\r\n\r\n", b"POST /fft HTTP/1.1\r\n\r\n", b"POST /fft HTTP/1.1\r\nHost: x\r\nContent-Length: -1\r\n\r\n",
    wire.head(None) + b"zz\r\n", b"GET /" + b"a" * 200000, b"GET / HTTP/3.0\r\n\r\n",
], ids=["no request", "no host", "negative length", "bad chunk", "long path", "unknown version"])
def test_what_the_http_library_refuses_leaves_no_request_behind(request_bytes):
    with Daemon("--timeout", "600") as fftd:  # a request that was never ended would hold up the exit
        with fftd.connect() as connection, contextlib.suppress(ConnectionError):
            connection.sendall(request_bytes)
            assert b" 200 " not in wire.read_until_closed(connection)
        assert fftd.ok("/fft", [7])["re"] == [7]


@pytest.mark.parametrize("request_bytes, status", [
    (b"POST /fft HTTP/1.1\r\n\r\n", 400), (wire.head(None) + b"zz\r\n", 400),
    (wire.head(0, extra="X: %s\r\n" % ("a" * 140000)), 431),
], ids=["no host", "bad chunk", "long header"])
def test_what_the_http_library_refuses_is_counted_as_a_refusal(request_bytes, status):
    with Daemon() as fftd:
        with fftd.connect() as connection, contextlib.suppress(ConnectionError):
            connection.sendall(request_bytes)
            wire.read_until_closed(connection)
        wait_until(lambda: '"status":' in fftd.log, "the log line")
        assert f'"status":{status}' in fftd.log and b'status="499"' not in fftd.get("/metrics").body


def test_a_whole_url_may_stand_for_the_path(fftd):
    assert fftd.ok("http://example.org:81/fft?sides=one", C4)["re"] == [0, 2, 0]
    assert fftd.get("HTTPS://example.org/healthz").status == 200


def test_a_stray_percent_sign_is_kept(fftd):
    assert fftd.ok("/spectrum?channel=CPU%", {"CPU%": C4, "other": C4})["channels"][0]["name"] == "CPU%"
    assert "%00" in fftd.refused("/spectrum?channel=a%00", C4, 400, "bad_option")["detail"]


def test_chunks_end_an_http_1_0_connection(fftd):
    with fftd.connect() as connection:
        request = wire.head(None, extra="Connection: keep-alive\r\n") + wire.chunk(b"[1]") + wire.chunk(b"")
        connection.sendall(request.replace(b"HTTP/1.1", b"HTTP/1.0") + wire.post(b"[2]"))
        received = wire.read_until_closed(connection)
    assert received.count(b"HTTP/1.") == 1 and b"Connection: close" in received


def test_a_refusal_during_an_upload_is_dated(fftd):
    date = email.utils.parsedate_to_datetime(fftd.post("/nowhere", bytes(1 << 20)).headers["Date"])
    assert abs(date.timestamp() - time.time()) < 60


@pytest.mark.parametrize("accepted, is_compressed", [
    ("gzip", True), ("br, GZip;q=0.5", True), ("*", True), ("identity", False), ("gzip; q=0, *", False), ("br", False),
])
def test_static_files_are_compressed_for_clients_that_accept_it(fftd, accepted, is_compressed):
    reply = fftd.get("/openapi.json", {"Accept-Encoding": accepted})
    assert reply.headers["Vary"] == "Accept-Encoding"
    assert reply.headers["Content-Encoding"] == ("gzip" if is_compressed else None)
    assert (gzip.decompress(reply.body) if is_compressed else reply.body) == (ROOT / "api/openapi.json").read_bytes()


def test_cors_covers_replies_errors_and_preflights(fftd):
    for reply in (fftd.post("/fft", C4, PAGE), fftd.post("/fft", "[", PAGE), fftd.get("/nowhere", PAGE)):
        assert reply.headers["Access-Control-Allow-Origin"] == reply.headers["Timing-Allow-Origin"] == "*"
        assert "X-FFT-Warnings" in reply.headers["Access-Control-Expose-Headers"]
    preflight = fftd.request("OPTIONS", "/spectrum?db", None, PREFLIGHT)
    assert preflight.status == 204 and "POST" in preflight.headers["Access-Control-Allow-Methods"]
    assert preflight.headers["Access-Control-Allow-Headers"] == "authorization"


def test_an_allow_list_admits_only_its_origins():
    with Daemon("--cors-origin", "http://a.example:3000, https://dash.example/") as fftd:
        for origin, allowed in (("https://dash.example", True), ("http://a.example:3000", True), ("null", False),
                                ("https://dash.example.evil.example", False), ("http://dash.example", False)):
            for method in ("POST", "OPTIONS"):
                headers = fftd.request(method, "/fft", C4, {"Origin": origin}).headers
                assert headers["Access-Control-Allow-Origin"] == (origin if allowed else None)
                assert headers["Vary"] == "Origin"
    with Daemon("--cors-origin", "none") as fftd:
        assert "Access-Control-Allow-Origin" not in fftd.post("/fft", C4, PAGE).headers


def test_a_key_guards_post_routes_only_and_is_never_logged(tmp_path):
    (tmp_path / "key").write_text("s3cret\n")
    with Daemon("--api-key-file", str(tmp_path / "key"), "--log", "requests", env={"FFTD_API_KEY": "other"}) as fftd:
        for wrong in ("", "Bearer", "Bearer s3cre", "Bearer s3crets3cret", "Bearer other", "Basic s3cret", "s3cret"):
            fftd.refused("/spectrum?key=s3cret", C4, 401, "unauthorized", {"Authorization": wrong})
        refusal = fftd.post("/fft", bytes(8 << 20), PAGE)
        assert (refusal.headers["WWW-Authenticate"], refusal.headers["Access-Control-Allow-Origin"]) == ("Bearer", "*")
        assert fftd.ok("/fft", C4, {"Authorization": "bearer s3cret "})["n"] == 4
        assert fftd.request("OPTIONS", "/fft", None, PREFLIGHT).status == 204
        assert [fftd.get(path).status for path in ("/healthz", "/readyz", "/metrics", "/openapi.json")] == [200] * 4
        fftd.process.terminate()
        assert fftd.process.wait() == 0
        assert "unauthorized" in fftd.log and "s3cre" not in fftd.log


def test_the_key_may_come_from_a_variable():
    with Daemon(env={"FFTD_API_KEY": "k"}) as fftd:
        assert [fftd.post("/fft", C4, {"Authorization": f"Bearer {key}"}).status for key in "jk"] == [401, 200]


def test_tls(tmp_path):
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=fftd", "-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key],
                   check=True, capture_output=True)
    flags = ("--tls-cert", cert, "--tls-key", key)
    with Daemon(*flags, "--max-body", "1M") as fftd:
        assert "listening on https://" in fftd.log
        context = ssl.create_default_context(cafile=cert)
        for body, status in ((b"[%s1]" % (b"1," * 65535), 200), (bytes(16 << 20), 413)):
            with contextlib.closing(http.client.HTTPSConnection(fftd.host, fftd.port, context=context)) as connection:
                connection.request("POST", "/fft", body)
                reply = Reply.read(connection.getresponse())
            assert reply.status == status and (status != 200 or reply.json()["re"][0] == 65536)
        probe = [BINARY, "--healthcheck", "--port", str(fftd.port)]
        assert [subprocess.run(probe + list(extra)).returncode for extra in (flags, ())] == [0, 1]
    swapped = subprocess.run([BINARY, "--port", "0", "--tls-cert", key, "--tls-key", cert], capture_output=True)
    assert swapped.returncode == 2 and b"--tls-cert" in swapped.stderr


def test_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with Daemon("--host", "[::1]") as fftd:
        assert f"http://[::1]:{fftd.port}" in fftd.log
        assert Client(fftd.port, "::1").ok("/fft", C4)["n"] == 4


@pytest.mark.parametrize("sample_count", [1, 1 << 18])
def test_a_client_that_closes_its_sending_side_gets_its_reply(fftd, sample_count):
    for _ in range(10):
        with fftd.connect() as connection:
            connection.sendall(wire.post(bytes(sample_count), "/fft?dtype=i8&format=binary"))
            connection.shutdown(socket.SHUT_WR)
            reply = wire.read_reply(connection)
        assert reply.body == bytes(16 * sample_count) or reply.json()["code"] == "busy"  # if it had to wait


@contextlib.contextmanager
def paused(fftd):
    """What is sent meanwhile, the daemon finds all at once."""
    fftd.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, fftd.process.pid, os.WSTOPPED)
    try:
        yield
    finally:
        fftd.process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("threads", ["1", "12"])
def test_exactly_128_requests_at_once_are_answered(threads):
    request = wire.post(b"[1,2,3,4]", "/spectrum")
    with Daemon("--threads", threads, "--queue", "256") as fftd, contextlib.ExitStack() as stack:
        connections = [stack.enter_context(fftd.connect()) for _ in range(128)]
        for _ in range(3):
            with paused(fftd):
                for connection in connections:
                    connection.sendall(request)
            assert {wire.read_reply(connection).status for connection in connections} == {200}


@pytest.mark.parametrize("sent", [b"POST /ff", wire.head(100) + b"[1,", wire.post(b"[1,2]")])
def test_a_close_that_comes_with_the_last_bytes_is_seen(sent):
    with Daemon("--timeout", "3600") as fftd, fftd.connect() as connection:
        with paused(fftd):
            connection.sendall(sent)
            connection.shutdown(socket.SHUT_WR)
        assert wire.read_until_closed(connection).startswith(b"HTTP/1.1 200") == sent.endswith(b"]")


def socket_count(fftd):
    links = subprocess.run(["ls", "-l", f"/proc/{fftd.process.pid}/fd"], capture_output=True).stdout
    return links.count(b"socket:")


def test_a_server_that_was_at_its_limit_accepts_again():
    with Daemon("--max-connections", "4") as fftd:
        most = socket_count(fftd) + 4 + 64
        with contextlib.ExitStack() as stack:
            while socket_count(fftd) < most:
                stack.enter_context(fftd.connect()).sendall(b"GET /healthz HTTP/1.1\r\n")
            with paused(fftd):
                stack.close()
        assert fftd.get("/healthz").status == 200


def test_an_endless_chunk_line_ends_its_connection_at_once():
    with Daemon("--timeout", "3600") as fftd, fftd.connect() as connection:
        with contextlib.suppress(ConnectionError):
            connection.sendall(wire.post(b"[1,2]", "/spectrum") + wire.head(None) + b"1;" + b"a" * 140000)
        assert wire.read_until_closed(connection).count(b"HTTP/1.1 200") <= 1


def test_an_http_1_0_watcher_that_leaves_is_freed():
    """As behind nginx. The older connection keeps it from being the one that the library looks at anyway."""
    with Daemon() as fftd, fftd.connect() as older:
        older.sendall(wire.post(b"[1,2]"))
        assert wire.read_reply(older).status == 200
        before = socket_count(fftd)
        with fftd.connect() as watcher:
            watcher.sendall(b"GET /streams/a/spectrum HTTP/1.0\r\nAccept: text/event-stream\r\n\r\n")
            wait_until(lambda: b"retry" in watcher.recv(4096), "the watch to begin")
        wait_until(lambda: socket_count(fftd) == before, "its socket to be closed", patience_s=10)
