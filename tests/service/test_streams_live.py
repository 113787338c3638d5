"""Watchers, and uploads that are taken as they arrive."""
import contextlib
import gzip
import itertools
import json
import socket
import time

import numpy as np
import pytest

import wire
from daemon import Daemon, wait_until
from events import Watcher, start_upload, total_of, watch_request

EPOCH_S = 1_700_000_000
TONE = [0, 3, 0, -3] * 8
names = itertools.count()


@pytest.fixture
def stream(fftd):
    path = f"/streams/live{next(names)}"
    yield path
    fftd.request("DELETE", path)


def finish(upload):
    with upload:
        upload.sendall(wire.chunk(b""))
        return wire.read_reply(upload)


def test_a_watcher_waits_follows_and_outlives_problems(fftd, stream):
    with Watcher(fftd, f"{stream}/spectrum?segment=16&interval=0") as watcher:
        headers = watcher.response.headers
        assert [headers[name] for name in ("Content-Type", "Cache-Control", "X-Accel-Buffering")] \
            == ["text/event-stream", "no-cache", "no"]
        assert headers["Access-Control-Allow-Origin"] == "*"
        fftd.ok(f"{stream}?sample_rate=4", TONE[:4])
        assert watcher.next("problem")["option"] == "segment"
        fftd.ok(stream, TONE[4:])
        assert watcher.next() == fftd.ok("/spectrum?segment=16&sample_rate=4", TONE)
        fftd.request("DELETE", stream)
        assert watcher.next("problem")["code"] == "not_found"
        fftd.request("PUT", stream, TONE * 2)
        assert watcher.next()["n"] == 64


@pytest.mark.parametrize("query", ["windw=hann", "segment=-1", "interval=-1", "interval=soon", "format=csv"])
def test_a_bad_option_is_refused_outright(fftd, stream, query):
    with Watcher(fftd, f"{stream}/spectrum?{query}") as watcher:
        assert (watcher.response.status, json.load(watcher.response)["option"]) == (400, query.split("=")[0])


def test_an_event_may_be_heavy_and_larger_than_any_buffer(fftd, stream):
    samples = np.random.default_rng(0).normal(size=1 << 18)
    fftd.request("PUT", f"{stream}?dtype=f64", samples.tobytes())
    with Watcher(fftd, f"{stream}/fft?sides=one") as watcher:
        np.testing.assert_allclose(watcher.next()["re"], np.fft.rfft(samples).real, atol=1e-9)


def test_watchers_share_one_computation_at_most_every_interval():
    with Daemon() as fftd, contextlib.ExitStack() as stack:
        queries = ["db&peaks=1&interval=0.3", "interval=0.3&peaks=1&db&_=77"] * 5
        watchers = [stack.enter_context(Watcher(fftd, f"/streams/a/spectrum?{query}")) for query in queries]
        assert [fftd.metric(f"fftd_{name}") for name in ("watchers", "watched_queries")] == [10, 1]
        start = time.monotonic()
        for _ in range(50):
            fftd.ok("/streams/a?sample_rate=4", TONE)
        for watcher in watchers:
            assert any(reply["n"] == 50 * len(TONE) for _, reply in watcher)
        assert fftd.metric("fftd_events_total") <= 1 + (time.monotonic() - start) / 0.3
        stack.close()
        wait_until(lambda: fftd.metric("fftd_watchers") == fftd.metric("fftd_watched_queries") == 0, "their removal")
        assert fftd.metric('fftd_request_duration_seconds_count{route="/streams/{name}/spectrum"}') == 0


def test_a_watcher_that_does_not_read_delays_nobody_and_skips_to_the_newest():
    stream = "/streams/a"
    with Daemon("--timeout", "600") as fftd:  # a slow machine must not see the stalled watcher cut off
        path = f"{stream}/fft?length=pad&interval=0"
        random = np.random.default_rng(0)
        fftd.ok(f"{stream}?sample_rate=1&keep=8192", random.normal(size=8192))
        with Watcher(fftd, path) as stalled, Watcher(fftd, path) as eager:
            newest = eager.next()
            for _ in range(60):
                fftd.ok(stream, [random.normal()])
                newest = eager.next()
            assert next(count for count, (_, reply) in enumerate(stalled) if reply == newest) < 30


def test_a_watcher_that_never_reads_is_cut_off():
    with Daemon("--timeout", "0.5") as fftd, fftd.connect() as stalled:
        fftd.request("PUT", "/streams/a?dtype=i8", np.random.default_rng(0).bytes(1 << 18))
        stalled.sendall(watch_request("/streams/a/fft"))
        stalled.recv(1)
        wait_until(lambda: fftd.metric("fftd_watchers") == 0, "the watcher to be dropped")


def test_a_surplus_watcher_and_that_of_a_quiet_stream_are_told_to_come_back():
    with Daemon("--max-watchers", "1", "--watcher-quiet", "1", "--timeout", "0.5") as fftd:
        with Watcher(fftd, "/streams/a/spectrum") as first, Watcher(fftd, "/streams/a/spectrum") as second:
            start = time.monotonic()
            text = second.response.read()
            assert second.response.status == 200 and b"busy" in text and b"\nretry: " in text
            assert first.response.read().startswith(b"retry: ")
            assert time.monotonic() - start > 0.5  # waiting for samples is not being slow


def test_shutdown_ends_watchers_and_uploads_and_sends_newcomers_away():
    with Daemon("--drain-delay", "2", "--timeout", "600") as fftd, Watcher(fftd, "/streams/a/spectrum") as watcher, \
            start_upload(fftd, "/streams/a?dtype=i8&sample_rate=4", bytes(64)) as upload:
        assert watcher.next()["n"] == 64
        fftd.process.terminate()
        assert list(watcher) == []  # a reply that was cut short would raise
        assert wire.read_reply(upload).json()["code"] == "draining"
        with Watcher(fftd, "/streams/a/spectrum") as late:
            assert late.response.status == 200 and b"\nretry: " in late.response.read()
        assert fftd.process.wait(60) == 0


ROWS = [(EPOCH_S + i, x, i % 5) for i, x in enumerate(TONE * 4)]


@pytest.mark.parametrize("query, body", [
    ("dtype=i16&channel_count=2&sample_rate=4", np.array(ROWS)[:, 1:].astype("<i2").tobytes()),
    ("dtype=u8&sample_rate=4", b"\0\1\x1f\x8b\x08\0RIFF\0\0\0\0WAVEPK\3\4\x93NUMPY" * 8),
    ("sample_rate=4", "".join(f"{x}\n" for x in TONE * 4)),
    ("", "".join(f"{t},{x},{y}\r\n" for t, x, y in ROWS)),
    ("sample_rate=4", "".join(f"{x} {y}\n\n" for _, x, y in ROWS)),
    ("", "# pump 7\nTime (ms);x;y\n" + "".join(f"{250 * i};{x},5;{y}\n" for i, (_, x, y) in enumerate(ROWS))),
    ("", "".join(json.dumps({"ts": t, "x": x, "y": y}) + "\n" for t, x, y in ROWS)),
    ("", json.dumps({"sample_rate": 4, "samples": TONE}, indent=1)),
    ("", json.dumps(TONE)),
    ("", "".join(f"[{t}, {x}]\n" for t, x, _ in ROWS)),
    ("sample_rate=4", "".join(f"[{x}, {y}, {x * y}]\n" for _, x, y in ROWS)),
    ("sample_rate=4&last_row=20", "".join(f"{x}\n" for x in TONE * 4)),
    ("sample_rate=4", gzip.compress("".join(f"{x}\n" for x in TONE).encode())),
], ids=["raw", "raw that looks like files", "numbers", "rows", "blank lines", "table", "JSON Lines", "document",
        "one line", "pairs", "lists", "last row", "gzip"])
@pytest.mark.parametrize("seed", range(2))
def test_an_upload_in_any_chunks_reads_as_one_post(fftd, stream, query, body, seed):
    body = body if isinstance(body, bytes) else body.encode()
    random = np.random.default_rng(seed)
    upload = start_upload(fftd, f"{stream}?{query}")
    upload.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    at = 0
    while at < len(body):
        length = 2 if seed == 0 and at < 150 else random.integers(1, 60)
        upload.sendall(wire.chunk(body[at:at + length]))
        at += length
        time.sleep(0.001)
    reply = finish(upload)
    assert reply.status == 200, reply.body
    got, want = fftd.get(f"{stream}/spectrum").json(), fftd.ok(f"/spectrum?{query}", body)
    assert {**got, "warnings": None} == {**want, "warnings": None} and reply.json()["total"] == want["n"]


def test_an_upload_outlasts_the_limits_of_a_request():
    with Daemon("--max-body", "64K", "--timeout", "0.2", "--queue", "0") as fftd:
        upload = start_upload(fftd, "/streams/a?dtype=i16&sample_rate=4&keep=4&offset=10", b"\1\0\2")
        wait_until(lambda: total_of(fftd, "/streams/a") == 11, "the first sample")
        time.sleep(0.5)
        upload.sendall(wire.chunk(b"\0") + wire.chunk(bytes(1 << 20)) * 8 + wire.chunk(b"\1\0" * 4))
        assert finish(upload).json()["total"] == 12 + (4 << 20) + 4
        assert fftd.get("/streams/a/fft").json()["re"] == [4, 0, 0, 0]


@pytest.mark.parametrize("query, good, bad, status, code", [
    ("sample_rate=1", b"1\n2\n", b"3\nthree\n", 422, "bad_sample"),
    ("", b'{"x":1}\n{"x":2}\n', b'{"y":3}\n', 409, "stream_conflict"),
])
def test_a_bad_piece_ends_the_upload_at_once_and_keeps_those_before(fftd, stream, query, good, bad, status, code):
    with start_upload(fftd, f"{stream}?{query}", good) as upload:
        wait_until(lambda: total_of(fftd, stream) == 2, "the first piece")
        upload.sendall(wire.chunk(bad))
        reply = wire.read_reply(upload)
    assert (reply.status, reply.json()["code"], total_of(fftd, stream)) == (status, code, 2)
    assert "first 2 samples were taken" in reply.json()["detail"]


def test_uploads_that_cannot_work_say_why(fftd, stream):
    with start_upload(fftd, f"{stream}?dtype=i17") as upload:
        assert wire.read_reply(upload).json()["option"] == "dtype"
    for query, chunks, code in (("", [], "no_samples"), ("dtype=i16", [], "no_samples"), ("", [b"a\nb\n"], "bad_table"),
                                ("dtype=i16", [b"\1\0\2"], "length_mismatch")):
        assert finish(start_upload(fftd, f"{stream}?{query}", *chunks)).json()["code"] == code
    fftd.request("DELETE", stream)
    with start_upload(fftd, stream, b"1\n") as upload:
        wait_until(lambda: total_of(fftd, stream) == 1, "the first piece")
        fftd.request("DELETE", stream)
        upload.sendall(wire.chunk(b"2\n"))
        assert wire.read_reply(upload).status == 404


def test_uploads_are_bounded_in_number_line_and_silence():
    with Daemon("--max-connections", "4", "--max-body", "1K", "--stream-idle", "1") as fftd:
        with start_upload(fftd, "/streams/a", b"1\n") as silent:
            wait_until(lambda: fftd.metric("fftd_stream_uploads") == 1, "the upload to start")
            with start_upload(fftd, "/streams/b") as surplus:
                assert wire.read_reply(surplus).json()["code"] == "busy"
            assert wire.read_reply(silent).json()["code"] == "timeout"
        wait_until(lambda: fftd.metric("fftd_stream_uploads") == 0, "the upload to end")
        with start_upload(fftd, "/streams/c", b"1\n", b"2" * 2000) as upload:
            assert wire.read_reply(upload).json()["code"] == "too_large"


@pytest.mark.parametrize("opening, endless, code", [
    (b"# waiting\n", b"# still waiting\n" * 500, "no_samples"),
    (b"# waiting\n", b"1" * 8000, "too_large"),
    (b"x,y\n", b"1" * 8000, "too_large"),
], ids=["comments", "line after a comment", "line after a header"])
def test_what_comes_before_the_first_sample_is_bounded(opening, endless, code):
    with Daemon("--max-body", "10K") as fftd:
        with start_upload(fftd, "/streams/a", opening, *[endless] * 10) as upload:
            assert wire.read_reply(upload).json()["code"] == code
        wait_until(lambda: fftd.metric("fftd_stream_uploads") == 0, "the upload to end")


def test_an_upload_is_answered_though_its_client_closes_its_sending_side(fftd, stream):
    for count in range(30, 70):  # around the point at which reading pauses
        with start_upload(fftd, f"{stream}?dtype=u8&sample_rate=1&keep=4", *[bytes(4096)] * count, b"") as upload:
            upload.shutdown(socket.SHUT_WR)
            assert wire.read_reply(upload).status == 200


@pytest.mark.parametrize("query, first, later, values, rate", [
    ("decimal=comma&sample_rate=1", "1,5\n2,5\n", ["3,25\n", "4,5", [6, 7]], [1.5, 2.5, 3.25, 4.5, 6, 7], 1),
    ("time_unit=ms", "t,x\n0,1\n100,2\n", ["t,x\n200,4\n300,1\n", {"t": 400, "x": 7}], [1, 2, 4, 1, 7], 10),
    ("channel=y&sample_rate=1", "x,y\n1,5\n3,2\n", ["4,9\n", "6\n7\n"], [5, 2, 9, 6, 7], 1),
])
def test_later_posts_are_read_with_what_the_first_one_said(fftd, stream, query, first, later, values, rate):
    fftd.ok(f"{stream}?{query}", first)
    for body in later:
        fftd.ok(stream, body)
    signal = fftd.get(f"{stream}/signal").json()
    assert (signal["channels"][0]["values"], signal["sample_rate"]) == (values, rate)


def upload_line_by_line(fftd, path, text):
    upload = start_upload(fftd, path)
    upload.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for line in text.splitlines(keepends=True):
        upload.sendall(wire.chunk(line.encode()))
        time.sleep(0.005)  # lets it become a piece of its own; the outcome must be the same if it does not
    reply = finish(upload)
    assert reply.status == 200, reply.body


def assert_reads_as_one_post(fftd, stream, query, text):
    got, want = fftd.get(f"{stream}/signal").json(), fftd.ok(f"/signal?{query}", text)
    assert (got["sample_rate"], got["channels"]) == (want["sample_rate"], want["channels"])


@pytest.mark.parametrize("header, row", [
    ("time,note,x\n", '{},"door\nopen",{}\n'),
    ("time;note;x\r\n", '{};"a ""b""\r\n\r\n7;8;9\r\n";{}\r\n'),
    ('time,note,"x\nfiltered"\n', '{},"a\nb",{}\n'),
    ("", '{},"a\nb",{}\n'),
    ("time,note,x\n", '{},5" pipe,{}\n# "so\n'),
])
def test_a_line_break_in_a_quoted_cell_ends_no_row(fftd, stream, header, row):
    text = header + "".join(row.format(t, x) for t, x, _ in ROWS[:8])
    upload_line_by_line(fftd, stream, text)
    assert_reads_as_one_post(fftd, stream, "", text)


def test_a_stray_quote_does_not_stall_an_upload(fftd, stream):
    with start_upload(fftd, f"{stream}?sample_rate=1", b'x,note\n1,a\n2,"b\n' + b"3,c\n" * 64):
        wait_until(lambda: total_of(fftd, stream) == 66, "the rows after the quote")
        assert fftd.get(f"{stream}/signal").json()["channels"][0]["values"][:3] == [1, 2, 3]


@pytest.mark.parametrize("header, row, start", [
    ("ms,x\n", "{},{}\n", 0), ("uptime,x\n", "{},{}\n", 50), ("tick_ms,x\n", "{},{}\n", 0),
    ("clock,x\n", "{},{}\n", EPOCH_S), ("a,x\n", "{},{}\n", EPOCH_S), ("", '{{"x":{1},"elapsed_s":{0}}}\n', 0),
])
def test_an_upload_finds_its_time_though_the_first_row_comes_alone(fftd, stream, header, row, start):
    text = header + "".join(row.format(start + i, x) for i, x in enumerate(TONE[:8]))
    upload_line_by_line(fftd, stream, text)
    assert_reads_as_one_post(fftd, stream, "", text)


def test_an_upload_that_ends_before_time_is_known_is_taken(fftd, stream):
    upload_line_by_line(fftd, stream, "T,x\n21,1\n")
    assert [channel["name"] for channel in fftd.get(stream).json()["channels"]] == ["T", "x"]


@pytest.mark.parametrize("text", ["x\n1,5\n3,25\n3,125\n7\n", "x,y\n1,5\n3,05\n", "x\ty\n1,5\t5\n3,125\t2\n"])
def test_an_upload_keeps_the_separator_and_decimal_mark_of_its_start(fftd, stream, text):
    upload_line_by_line(fftd, f"{stream}?sample_rate=1", text)
    assert_reads_as_one_post(fftd, stream, "sample_rate=1", text)


@pytest.mark.parametrize("first, text, values", [
    ("x;y\n1,5;2\n", "x,y\n3,4\n5,6\n", [1.5, 3, 5]),
    ("x,y\n1,2\n", "x;y\n3,5;4\n5,5;6\n7;1,5\n", [1, 3.5, 5.5, 7]),
])
def test_an_upload_may_be_written_in_another_way_than_the_first_post(fftd, stream, first, text, values):
    fftd.ok(f"{stream}?sample_rate=1", first)
    upload_line_by_line(fftd, stream, text)
    assert fftd.get(f"{stream}/signal").json()["channels"][0]["values"] == values


def test_an_event_that_fits_the_share_once_fits_every_time():
    random = np.random.default_rng(0)
    with Daemon("--max-memory", "16M") as fftd:
        fftd.ok("/streams/a?sample_rate=1&keep=32768&dtype=f64", random.normal(size=32768).tobytes())
        assert (16 << 20) / 16 < len(fftd.get("/streams/a/fft").body) < (16 << 20) / 8
        with Watcher(fftd, "/streams/a/fft?interval=0") as watcher:
            for _ in range(4):
                assert watcher.next()["n"] == 32768
                fftd.ok("/streams/a?dtype=f64", random.normal(size=1).tobytes())
            with Watcher(fftd, "/streams/a/fft?norm=ortho") as second:
                assert second.next("problem")["code"] == "busy"
