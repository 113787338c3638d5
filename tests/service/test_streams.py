"""Writing and reading streams. The independent answer is the same route on the held samples, posted in one piece."""
import gzip
import io
import itertools
import json
import time
import wave
from datetime import datetime, timezone

import numpy as np
import pytest

from daemon import Daemon, wait_until
from events import Watcher, total_of

EPOCH_S = 1_700_000_000
TONE = [0, 3, 0, -3] * 8
KEY = {"Authorization": "Bearer s3cret"}
names = itertools.count()


@pytest.fixture
def stream(fftd):
    path = f"/streams/s{next(names)}"
    yield path
    fftd.request("DELETE", path)


def read(fftd, path, headers=None):
    reply = fftd.get(path, headers)
    assert reply.status == 200, reply.body[:500]
    return reply.json()


def put(fftd, path, body):
    reply = fftd.request("PUT", path, body)
    assert reply.status == 200, reply.body[:500]
    return reply.json()


def held(fftd, stream, query=""):
    """The samples of one channel, by way of their transform."""
    bins = read(fftd, f"{stream}/fft?length=exact{query}")
    return np.fft.ifft(np.array(bins["re"]) + 1j * np.array(bins["im"])).real.round(9).tolist()


def codes(reply):
    return [warning["code"] for warning in reply.get("warnings", [])]


def assert_same(got, want, tolerance=0):
    """Whole replies, but for what they say of the input's text."""
    if isinstance(want, dict):
        assert got.keys() - {"warnings"} == want.keys() - {"warnings"}
        for key in want.keys() - {"warnings", "read"}:
            assert_same(got[key], want[key], tolerance)
    elif isinstance(want, list):
        assert len(got) == len(want)
        for pair in zip(got, want):
            assert_same(*pair, tolerance)
    else:
        assert got == (pytest.approx(want, rel=tolerance, abs=tolerance) if tolerance else want)


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


# Each spells rows of two channels, and gives the query that it needs.
EVEN_FORMATS = [
    lambda x: ("", {"a": x[:, 0], "b": x[:, 1]}),
    lambda x: ("", {"b": x[:, 1], "a": x[:, 0]}),
    lambda x: ("", [{"a": a, "b": b} for a, b in x.tolist()]),
    lambda x: ("", "".join(json.dumps({"a": a, "b": b}) + "\n" for a, b in x.tolist())),
    lambda x: ("", "a,b\n" + lines(x)),
    lambda x: ("", lines(x)),
    lambda x: ("", lines(x, "\t")),
    lambda x: ("", gzip.compress(("a;b\n" + lines(x, ";")).encode())),
    lambda x: ("&dtype=i16&channel_count=2", x.astype("<i2").tobytes()),
    lambda x: ("&dtype=f64&channel_count=2", x.astype("<f8").tobytes()),
]


def split(random, count):
    """Posts of one sample to hundreds, some sent twice and some overlapping the one before."""
    start = 0
    while start < count:
        end = min(count, start + int(random.choice([1, 2, 3, random.integers(1, 400)])))
        for _ in range(random.choice([1, 1, 2])):
            yield max(0, start - int(random.choice([0, 0, 5]))), end
        start = end


@pytest.mark.parametrize("seed", range(8))
def test_any_split_in_any_format_reads_as_one_post(fftd, stream, seed):
    random = np.random.default_rng(seed)
    x = random.integers(-999, 1000, size=(3000, 2))
    keep = int(random.integers(600, 3500))
    for start, end in split(random, len(x)):
        query, body = EVEN_FORMATS[random.integers(len(EVEN_FORMATS)) if start else 0](x[start:end])
        description = fftd.ok(f"{stream}?sample_rate=200&keep={keep}&offset={start}{query}", body)
        assert (description["n"], description["total"]) == (min(end, keep), end)
    for route in ("/spectrum?segment=64", "/spectrum?t_min=-1.5&db", "/spectrum?t_min=0.5&t_max=-0.5&channel=b,1",
                  "/spectrogram?segment=128&t_min=-2", "/cross?segment=32&t_min=-2&t_max=-1", "/signal?t_min=-0.1",
                  "/fft?length=pad&channel=2", "/spectrum?auto&t_min=-1000"):
        whole = fftd.ok(f"{route}&sample_rate=200", {"a": x[-keep:, 0], "b": x[-keep:, 1]})
        assert read(fftd, stream + route).keys() == whole.keys()
        assert_same(read(fftd, stream + route), whole)


def iso(epoch_ms):
    return datetime.fromtimestamp(epoch_ms / 1000, timezone.utc).isoformat(timespec="milliseconds")


STAMPED_FORMATS = [
    lambda rows: "ts,x\n" + lines(rows),
    lambda rows: lines(rows),
    lambda rows: {"ts": [t for t, _ in rows], "x": [x for _, x in rows]},
    lambda rows: [{"time": iso(t), "x": x} for t, x in rows],
    lambda rows: {"ts": rows[0][0], "x": rows[0][1]} if len(rows) == 1 else rows,
    lambda rows: "time;x\n" + lines(((t / 1000, x) for t, x in reversed(rows)), ";"),
]


@pytest.mark.parametrize("seed", range(6))
def test_any_split_of_stamped_readings_reads_as_one_post(fftd, stream, seed):
    random = np.random.default_rng(seed)
    steps = np.flatnonzero(random.uniform(size=2000) > 0.02)
    rows = [(EPOCH_S * 1000 + 250 * int(step), int(random.integers(-99, 100))) for step in steps]
    keep = int(random.integers(900, 2200))
    for start, end in split(random, len(rows)):
        body = STAMPED_FORMATS[random.integers(len(STAMPED_FORMATS)) if start else 0](rows[start:end])
        fftd.ok(f"{stream}?keep={keep}&offset={start}", body)
    for route in ("/spectrum?segment=64", "/spectrum?t_min=-60", "/spectrogram?segment=32&t_min=-100&t_max=-20",
                  "/signal?t_min=-10", "/spectrum?t_min=-60&gaps=fit&max_points=20"):
        assert_same(read(fftd, stream + route), fftd.ok(route, "ts,x\n" + lines(rows[-keep:])), 1e-9)


def test_sound_files_append_at_the_rate_of_their_headers(fftd, stream):
    def sound(samples, rate_hz):
        file = io.BytesIO()
        with wave.open(file, "wb") as writer:
            writer.setparams((2, 2, rate_hz, 0, "NONE", ""))
            writer.writeframes(samples.astype("<i2").tobytes())
        return file.getvalue()

    x = np.random.default_rng(0).integers(-9999, 9999, size=(900, 2))
    for part in np.split(x, [1, 400]):
        description = fftd.ok(stream, sound(part, 8000))
    assert (description["sample_rate"], description["sample_rate_source"]) == (8000, "header")
    assert read(fftd, f"{stream}/spectrum?t_min=-0.05") == fftd.ok("/spectrum?t_min=-0.05", sound(x, 8000))
    fftd.refused(stream, sound(x, 16000), 409, "stream_conflict")


@pytest.mark.parametrize("first, query, second", [
    ({"a": [1, 2], "b": [4, 3]}, "", {"a": [1, 2]}),
    ({"a": [1, 2]}, "", {"a": [1, 2], "b": [4, 3]}),
    ({"a": [1, 2]}, "", {"b": [1, 2]}),
    ("a,b\n1,5\n", "", "c,d\n1,2\n"),
    ({"sample_rate": 10, "samples": [1, 2]}, "?sample_rate=11", [1]),
    ([1, 2], "?sample_rate=11", [1]),
    ({"sample_rate": 10, "samples": [1, 2]}, "?gain=2", [1]),
    ({"ts": [EPOCH_S], "x": [1]}, "", {"x": [1]}),
    ({"ts": [EPOCH_S], "x": [1]}, "", {"ts": [5], "x": [1]}),
    ({"x": [1]}, "", {"ts": [EPOCH_S], "x": [1]}),
    ({"re": [1], "im": [2]}, "", {"a": [1], "b": [2]}),
])
def test_a_post_that_disagrees_changes_nothing(fftd, stream, first, query, second):
    before = fftd.ok(stream, first)
    assert "PUT" in fftd.refused(stream + query, second, 409, "stream_conflict")["detail"]
    assert read(fftd, stream) == before
    assert put(fftd, stream + query, second)["total"] <= 2


def test_a_refused_first_write_leaves_no_stream_and_a_refused_put_keeps_the_old(fftd, stream):
    fftd.refused(stream, "[1,", 400, "bad_json")
    fftd.refused(f"{stream}?keep=0", [1], 400, "bad_option")
    assert [fftd.request(method, stream).status for method in ("GET", "DELETE")] == [404, 404]
    put(fftd, stream, TONE)
    assert fftd.request("PUT", stream, "[1,").status == 400
    assert held(fftd, stream) == TONE
    assert [fftd.request("DELETE", stream).status, fftd.get(f"{stream}/fft").status] == [204, 404]


def test_offsets_drop_repeats_and_mark_gaps(fftd, stream):
    def post(offset, samples):
        reply = fftd.ok(f"{stream}?sample_rate=1&keep=8&offset={offset}", samples)
        return reply["n"], reply["total"], codes(reply)

    assert post(100, [1, 2, 3]) == (3, 103, [])  # as after a restart of the server
    assert post(100, [1, 2, 3]) == (3, 103, ["offset_repeat"])
    assert post(102, [3, 4]) == (4, 104, ["offset_repeat"])
    assert post(106, [7, 8]) == (8, 108, ["offset_gap"])
    assert held(fftd, stream, "&gaps=zero") == [1, 2, 3, 4, 0, 0, 7, 8]
    assert read(fftd, f"{stream}/spectrum") == fftd.ok("/spectrum?sample_rate=1", [1, 2, 3, 4, None, None, 7, 8])
    assert post(10 ** 15, [5, 6]) == (2, 10 ** 15 + 2, ["offset_gap"])
    assert held(fftd, stream) == [5, 6]


def test_keep_may_change_and_a_put_is_kept_whole(fftd, stream):
    assert fftd.ok(f"{stream}?sample_rate=1", [1, 2, 3, 4])["keep"] == 1 << 20
    fftd.ok(f"{stream}?keep=2", [5])
    fftd.ok(stream, [6])
    assert held(fftd, stream) == [5, 6]
    assert put(fftd, f"{stream}?dtype=i8", bytes((1 << 20) + 5))["n"] == (1 << 20) + 5


def test_a_reading_may_be_missing(fftd, stream):
    for body in ({"a": 1, "b": 2}, {"a": 2, "b": None}, "3,\n", {"a": 4, "b": 8}):
        fftd.ok(f"{stream}?sample_rate=1", body)
    assert held(fftd, stream, "&channel=b&gaps=linear") == [2, 4, 6, 8]
    fftd.ok(f"{stream}?keep=2", {"a": [5, 6], "b": [None, None]})
    assert "ignored_column" in codes(read(fftd, f"{stream}/spectrum"))
    assert fftd.get(f"{stream}/spectrum?channel=b").json()["code"] == "missing_sample"


def test_a_post_may_hold_nothing_but_missing_readings(fftd, stream):
    for query, body in (("", [1]), ("", [None]), ("", "NaN\n"), ("&dtype=f32", np.float32("nan").tobytes()), ("", "5")):
        fftd.ok(f"{stream}?sample_rate=1{query}", body)
    fftd.ok(stream, [6, 7, 8])
    assert held(fftd, stream, "&gaps=linear") == [1, 2, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("name", ["t", "time", "Time (s)", "seconds", "timestamp"])
def test_time_is_known_in_a_single_reading(fftd, stream, name):
    for i, x in enumerate(TONE):
        fftd.ok(stream, {name: i / 2, "x": x})
    assert_same(read(fftd, f"{stream}/spectrum"), fftd.ok("/spectrum", {name: np.arange(32) / 2, "x": TONE}), 1e-12)


def test_lone_readings_get_their_time_of_arrival(fftd, stream):
    times = []
    for x in TONE[:8]:
        before = time.time()
        description = fftd.ok(stream, x)
        times.append((before, time.time()))
        time.sleep(0.01)
    assert 7 / (times[-1][1] - times[0][0]) < description["sample_rate"] < 7 / (times[-1][0] - times[0][1])
    assert description["sample_rate_source"] == "time"
    assert read(fftd, f"{stream}/spectrum?timing=even")["n"] == 8
    assert read(fftd, f"{stream}/spectrum?sample_rate=4") == fftd.ok("/spectrum?sample_rate=4", TONE[:8])


def test_batches_with_no_rate_get_the_mean_rate_of_arrival(fftd, stream):
    start = time.time()
    assert fftd.ok(stream, TONE)["sample_rate_source"] == "default"
    assert read(fftd, f"{stream}/spectrum") == fftd.ok("/spectrum", TONE)
    time.sleep(0.1)
    fftd.ok(stream, TONE)
    spectrum = read(fftd, f"{stream}/spectrum")
    assert 32 / (time.time() - start) < spectrum["sample_rate"] < 320 and "assumed_rate" in codes(spectrum)
    assert spectrum["sample_rate_source"] == "time" and held(fftd, stream) == TONE * 2


FILE = "t;Speed (m/s);note;level\n" + "".join(
    f"{i};{np.sin(i) + i / 20:.3f};ok;{-999 if i % 50 == 7 else i % 8}\n".replace(".", ",")
    for i in range(400) if i != 100)


@pytest.mark.parametrize("route", [
    "/spectrum", "/spectrum?auto", "/spectrum?missing=-999&gaps=zero&t_min=20", "/spectrogram?auto", "/signal",
    "/spectrum?sample_rate=50&gain=2", "/cross?segment=16", "/spectrum?gaps=fit&t_min=-100",
])
def test_a_file_that_is_put_once_reads_as_if_posted_each_time(fftd, stream, route):
    description = put(fftd, stream, FILE)
    assert description["read"] == fftd.ok("/signal", FILE)["read"] and "ignored_column" in codes(description)
    got, want = read(fftd, stream + route), fftd.ok(route, FILE)
    assert {**got, "warnings": None} == {**want, "warnings": None}
    assert set(codes(want)) <= set(codes(got)) <= set(codes(want) + codes(description))


def test_reads_pick_channels_and_formats(fftd, stream):
    put(fftd, stream, FILE)
    for query in ("channel=speed&format=csv", "channel=2,1&format=binary"):
        assert fftd.get(f"{stream}/spectrum?{query}").body == fftd.post(f"/spectrum?{query}", FILE).body
    assert '"level"' in fftd.get(f"{stream}/spectrum?channel=note").json()["detail"]


def test_options_of_the_first_write_are_the_defaults_of_reads(fftd, stream):
    put(fftd, f"{stream}?gain=2&separator=comma", {"samples": TONE, "window": "flattop", "sample_rate": 8})
    assert read(fftd, f"{stream}/spectrum") == fftd.ok("/spectrum?gain=2&window=flattop&sample_rate=8", TONE)
    assert read(fftd, f"{stream}/spectrum?gain=1&window=hann&separator=comma") \
        == fftd.ok("/spectrum?gain=1&sample_rate=8", TONE)
    for query in ("separator=tab", "dtype=f32", "time_column=1"):
        problem = fftd.get(f"{stream}/spectrum?{query}").json()
        assert (problem["code"], problem["option"]) == ("bad_option", query.split("=")[0])
    assert "/streams/NAME" in fftd.refused("/spectrum?keep=5", TONE, 400, "unknown_option")["detail"]


def test_names_methods_and_preflights(fftd):
    for name in ("", "a%20b", "x" * 65, "%ff", "{name}"):
        fftd.refused(f"/streams/{name}", [1], 400, "bad_request")
    longest = "/streams/" + "aZ0-_." * 10 + "abcd"
    assert fftd.ok(longest, TONE)["name"] == longest[len("/streams/"):]
    assert [fftd.get(path).status for path in ("/streams", f"{longest}/ifft", f"{longest}/spectrogram?segment=8")] \
        == [404, 404, 200]
    assert "/reference" in fftd.get("/streams").json()["detail"]
    assert fftd.post(f"{longest}/spectrum", [1]).headers["Allow"] == "GET, HEAD, OPTIONS"
    assert fftd.request("HEAD", f"{longest}/spectrum", None, {"Accept": "text/event-stream"}).status == 200
    allowed = fftd.request("OPTIONS", longest, None, {"Origin": "https://dash.example"}).headers
    assert {"GET", "POST", "PUT", "DELETE"} <= set(allowed["Access-Control-Allow-Methods"].split(", "))
    assert fftd.request("DELETE", longest).headers["Access-Control-Allow-Origin"] == "*"


def test_a_key_guards_streams_and_a_token_reads_only_its_own():
    def start(key="s3cret"):
        return Daemon("--log", "requests", env={"FFTD_API_KEY": key})

    with start() as fftd:
        token, other = (fftd.ok(f"/streams/{name}", TONE, KEY)["token"] for name in ("a", "b"))
        for method, path in (("GET", "/streams/a"), ("GET", "/streams/a/spectrum"), ("GET", "/streams/missing")):
            for query in ("", "?token", f"?token={other}", f"?token={token[:-1]}", "?token=s3cret"):
                assert fftd.request(method, path + query).status == 401
        for method, path in (("POST", "/streams/a"), ("PUT", "/streams/a"), ("DELETE", "/streams/a"), ("POST", "/fft")):
            assert fftd.request(method, f"{path}?token={token}", TONE).status == 401
            assert fftd.request(method, path, TONE, {"Authorization": f"Bearer {token}"}).status == 401
        assert read(fftd, f"/streams/a?token={token}")["total"] == len(TONE)
        with Watcher(fftd, f"/streams/a/spectrum?token={token}") as allowed, \
                Watcher(fftd, f"/streams/b/spectrum?token={token}") as refused:
            assert (allowed.next()["n"], refused.response.status) == (len(TONE), 401)
        fftd.process.terminate()
        assert fftd.process.wait() == 0 and "/streams/a" in fftd.log and token not in fftd.log
    with start() as restarted, start("new") as rekeyed:
        assert [each.get(f"/streams/a?token={token}").status for each in (restarted, rekeyed)] == [404, 401]


def test_the_number_of_streams_is_bounded_and_none_is_evicted():
    with Daemon("--max-streams", "2") as fftd:
        for name in ("secret-a", "secret-b", "secret-a"):
            fftd.ok(f"/streams/{name}", TONE)
        assert "--max-streams" in fftd.refused("/streams/c", TONE, 503, "busy")["detail"]
        assert fftd.metric("fftd_streams") == 2 and b"secret" not in fftd.get("/metrics").body
        fftd.request("DELETE", "/streams/secret-b")
        assert fftd.ok("/streams/c", TONE)["n"] == len(TONE) and total_of(fftd, "/streams/secret-a") == 2 * len(TONE)
    with Daemon("--max-streams", "0") as fftd:
        assert "--max-streams" in fftd.refused("/streams/a", TONE, 404, "not_found")["detail"]


def test_streams_stay_within_half_of_the_budget_and_full_ones_carry_on():
    post = bytes(1 << 14)
    with Daemon("--max-memory", "16M") as fftd:
        assert fftd.refused("/streams/a?keep=2000000", [1], 413, "too_large")["option"] == "keep"
        for count in itertools.count():
            replies = [fftd.post(f"/streams/s{count}?dtype=i8&sample_rate=1&keep=65536", post) for _ in range(4)]
            if replies[-1].status != 200:
                break
        assert replies[-1].json()["code"] == "busy" and 10 <= count <= 16
        assert 7 << 20 < fftd.metric("fftd_streams_bytes") <= 8 << 20
        for length in range(1000, 16000, 500):
            assert fftd.ok("/streams/s0?dtype=i8", post[:length])["n"] == 65536
        assert fftd.ok("/spectrum?dtype=i8&max_points=9", post)["n"] == len(post)
        for index in range(count + 1):
            fftd.request("DELETE", f"/streams/s{index}")
        assert fftd.metric("fftd_streams_bytes") == 0


def test_a_long_recording_that_is_put_reads_as_if_posted():
    body = np.random.default_rng(0).bytes(2 * 3000)
    with Daemon("--max-samples", "4096", "--max-recording", "1M") as fftd:
        put(fftd, "/streams/a?dtype=i8&channel_count=2", body)
        for route in ("/spectrum?segment=64", "/spectrogram?segment=64&t_min=100", "/spectrum?t_min=5&t_max=999"):
            assert_same(read(fftd, "/streams/a" + route), fftd.ok(f"{route}&dtype=i8&channel_count=2", body))


def test_the_series_of_a_long_table_may_come_one_reading_at_a_time(fftd, stream):
    rows = [f"{EPOCH_S + 10 * i + lag},{name},{x + lag}\n" for i, x in enumerate(TONE) for lag, name in enumerate("ab")]
    fftd.ok(stream, "time,sensor,value\n" + "".join(rows[:40]))
    for row in rows[40:]:
        fftd.ok(stream, row)
    assert_same(read(fftd, f"{stream}/spectrum"), fftd.ok("/spectrum", "time,sensor,value\n" + "".join(rows)), 1e-9)


def test_a_stream_that_is_not_used_expires():
    with Daemon("--stream-idle", "0.2") as fftd:
        fftd.ok("/streams/a", TONE)
        wait_until(lambda: fftd.metric("fftd_streams") == 0, "the stream to expire")
        assert "0.2 s" in fftd.get("/streams/a").json()["detail"]


def assert_posts_read_as_one(fftd, stream, query, posts):
    for body in posts:
        fftd.ok(f"{stream}?{query}", body)
    got, want = read(fftd, f"{stream}/signal"), fftd.ok(f"/signal?{query}", "".join(posts))
    assert (got["sample_rate"], got["channels"]) == (want["sample_rate"], want["channels"])


@pytest.mark.parametrize("first_count", [1, 2])
@pytest.mark.parametrize("header, row", [
    ("clock,x\n", "{},{}\n"), ("x;created_at\n", "{1};{0}\n"), ("", "{},{}\n"), ("", '{{"at":{},"x":{}}}\n'),
])
def test_an_epoch_is_time_in_a_short_first_post(fftd, stream, header, row, first_count):
    rows = [row.format(EPOCH_S + i, x) for i, x in enumerate(TONE[:8])]
    assert_posts_read_as_one(fftd, stream, "", [header + "".join(rows[:first_count]), *rows[first_count:]])


@pytest.mark.parametrize("first, query, channel_count, warnings", [
    ({"T": 21.5, "x": 1}, "", 2, ["possible_time"]),
    ({"free_bytes": EPOCH_S, "x": 1}, "", 2, ["possible_time"]),
    ("ms,x\n0,1\n", "", 2, ["possible_time"]),
    ({"tick_ms": 1000 * EPOCH_S, "x": 1}, "", 1, ["assumed_time"]),
    ("ms,x\n0,1\n", "time_column=1", 1, []),
    ({"clock": EPOCH_S, "x": 1}, "time_column=none", 2, []),
    ({"ms": 12}, "", 1, []),
    ({"a": 0, "x": 1}, "", 2, []),
])
def test_a_short_first_post_tells_of_a_channel_that_may_be_time(fftd, stream, first, query, channel_count, warnings):
    description = fftd.ok(f"{stream}?{query}", first)
    assert (len(description["channels"]), codes(description)) == (channel_count, warnings)


@pytest.mark.parametrize("posts", [
    ["x\n1,5\n", "3,25\n", "3,25\n4,5\n", "3,125\n", "7\n"],
    ["x\n1\n", "3,25\n4,5\n", "3,25\n"],
    ["1,05\n", "3,25\n4,5\n", "3,25\n"],
    ["x,y\n1,5\n", "3,05\n1,5\n", "3,05\n"],
    ["x;y\n1,5;5\n", "3,5;2,5\n", "1.234;2\n"],
    ["x\ty\n1,5\t5\n", "3,125\t2\n", "1.234\t2\n"],
    ["x;y\n1.5;5\n", "3,125;2\n"],
    ["x,y,note\n1,2,a\n", "3,1,b|c\n", '4,7,"d\ne"\n'],
])
def test_later_rows_are_read_with_the_separator_and_decimal_mark_of_the_first(fftd, stream, posts):
    assert_posts_read_as_one(fftd, stream, "sample_rate=1", posts)


@pytest.mark.parametrize("first, later, values", [
    ("x\n1,5\n", "x\n3,125\n", [1.5, 3.125]),
    ("x\n1,5\n", "3.25\n", [1.5, 3.25]),
    ("x\n1.5\n", "3,4\n", [1.5, 3, 4]),
    ("x\n1\n", "100,200,300\n", [1, 100, 200, 300]),
    ("x\n1\n", "3 4\n", [1, 3, 4]),
    ("x\n1\n", "3;4\n", [1, 3, 4]),
    ("x,y,z\n1,2,3\n", "1,5;2,5;3\n", [1, 1.5]),
    ("x,y\n1,2\n", "4;2,5\n7;1\n", [1, 4, 7]),
    ("x y\n1 2\n", "3, 4\n5, 1\n", [1, 3, 5]),
    ("x y\n1 2\n", "3,5; 4\n", [1, 3.5]),
    ("1,2,3\n", "4,5\n", [1, 2, 3, 4, 5]),
    ("x;y\n1,5;5\n", "3,4\n7,2\n", [1.5, 3, 7]),
    ("1,5\n2,7\n", "3,05\n1,5\n", [1, 2, 3, 1]),
])
def test_later_rows_may_be_written_in_another_way(fftd, stream, first, later, values):
    for body in (first, later):
        fftd.ok(f"{stream}?sample_rate=1", body)
    assert read(fftd, f"{stream}/signal")["channels"][0]["values"] == values


def test_a_comma_that_no_post_explains_is_refused(fftd, stream):
    fftd.ok(f"{stream}?sample_rate=1", "x\n1\n")
    assert fftd.refused(stream, "3,125\n", 400, "bad_table")["option"] == "decimal"
    fftd.ok(f"{stream}?decimal=comma", "3,125\n")
    assert held(fftd, stream) == [1, 3.125]


@pytest.mark.parametrize("content_type", [None, "application/octet-stream", "application/x-www-form-urlencoded"])
@pytest.mark.parametrize("body", [b"12", b"1\n2\n", b"[77]", b"\1\0\2\0", b"ab", gzip.compress(b"1\n2\n", mtime=0)])
def test_raw_samples_without_dtype_are_never_read_as_text(fftd, stream, body, content_type):
    fftd.ok(f"{stream}?dtype=i16&sample_rate=1", b"\1\0")
    problem = fftd.refused(stream, body, 409, "stream_conflict", content_type and {"Content-Type": content_type})
    assert problem["option"] == "dtype" and "dtype=i16" in problem["detail"] and total_of(fftd, stream) == 1


def test_a_stream_of_raw_samples_takes_what_says_its_format(fftd, stream):
    file = io.BytesIO()
    np.save(file, [5.0, 6.0])
    fftd.ok(f"{stream}?dtype=i16&sample_rate=1", b"\1\0")
    fftd.ok(stream, [2], {"Content-Type": "application/json"})
    fftd.ok(stream, "3\n4\n", {"Content-Type": "text/csv"})
    fftd.ok(stream, file.getvalue())
    fftd.ok(f"{stream}?dtype=u8", bytes([128 + 7]))
    assert held(fftd, stream) == [1, 2, 3, 4, 5, 6, 7]
