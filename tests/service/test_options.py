"""How options are spelt, placed and refused; and users' names in each output format."""
import csv
import io
from urllib.parse import unquote

import pytest

C4 = [1, 0, -1, 0]


@pytest.mark.parametrize("query, options", [
    ("sample_rate=4000", {}), ("SampleRate=4e+3", {}), ("sample-rate=4E%2B3&_=17", {}), ("FS=%2B4000.&", {}),
    ("", {"Sample Rate": "4000"}), ("", {"fs": 4e3, "norm": None, "window": None}),
    ("fs=4000", {"fs": "overridden, so never read"}),
])
def test_spellings(fftd, query, options):
    reply = fftd.ok(f"/fft?{query}", {"samples": C4, **options})
    assert reply["sample_rate"] == 4000 and "warnings" not in reply


@pytest.mark.parametrize("query, options, shifted", [
    ("shift", {}, True), ("shift=", {}, True), ("shift=TRUE", {}, True), ("shift=0", {"shift": True}, False),
    ("", {"shift": "true"}, True), ("", {"shift": 1}, True), ("", {"shift": False}, False),
])
def test_flags(fftd, query, options, shifted):
    assert fftd.ok(f"/fft?{query}", {**options, "samples": C4}).get("shift", False) == shifted


@pytest.mark.parametrize("query, option, hint", [
    ("fs=0", "sample_rate", "above 0"), ("fs=-1", "sample_rate", "above 0"), ("fs=nan", "sample_rate", "number"),
    ("fs=1e999", "sample_rate", "number"), ("fs=44.1q", "sample_rate", "44.1q"), ("fs", "sample_rate", "number"),
    ("digits=18", "digits", "1 to 17"), ("digits=2.5", "digits", "whole"), ("shift=maybe", "shift", "true or false"),
    ("norm=%ff", "norm", "backward, ortho or forward"), ("fs=1&sampleRate=1", "sample_rate", "twice"),
])
def test_bad_values_say_what_would_do(fftd, query, option, hint):
    problem = fftd.refused(f"/fft?{query}", C4, 400, "bad_option")
    assert problem["option"] == option and hint in problem["detail"]


@pytest.mark.parametrize("members", [
    '"norm":"ortho","norm":"ortho"', '"fs":null,"sample_rate":1', '"norm":["ortho","forward"]', '"norm":{}',
    '"fs":true', '"fs":1e999',
])
def test_bad_options_in_the_body(fftd, members):
    fftd.refused("/fft", '{"samples":[1,0],%s}' % members, 400, "bad_option")


@pytest.mark.parametrize("count", [65, 128, 129, 5000])
def test_samples_in_the_query_are_sent_to_the_body(fftd, count):
    assert "body" in fftd.refused("/fft?" + "&".join(["s=1"] * count), C4, 400, "bad_option")["detail"]


def test_a_nul_does_not_cut_a_query_value_short(fftd):
    fftd.refused("/fft?fs=1%005", C4, 400, "bad_option")


@pytest.mark.parametrize("path, name, hint", [
    ("/spectrum", "windw", "window"), ("/spectrum", "sampleRat", "sample_rate"), ("/fft", "lenght", "length"),
    ("/spectrum", "nperseg", "segment"), ("/fft", "window", "/spectrum"), ("/fft", "windw", "/spectrum"),
    ("/spectrogram", "peaks", "/spectrum"), ("/spectrum", "norm", "/fft"),
])
def test_unknown_options_name_the_nearest(fftd, path, name, hint):
    for query, body in ((f"?{name}=1", C4), ("", {"samples": C4, name: 1})):
        problem = fftd.refused(path + query, body, 400, "unknown_option")
        assert problem["option"] == name and hint in problem["detail"]


@pytest.mark.parametrize("key", ["device", "unit", "id", "type", "name", "min", "max", "gps", "form", "rate", "size"])
def test_ordinary_notes_are_not_near_misses(fftd, key):
    (warning,) = fftd.ok("/spectrum", {"samples": C4, key: "x"})["warnings"]
    assert key in warning["detail"]


def test_warnings_are_bounded(fftd):
    assert len(fftd.ok("/fft", {"samples": C4, **{f"note{i}": "x" for i in range(500)}})["warnings"]) < 12


@pytest.mark.parametrize("accept, query, content_type", [
    ("text/csv", "", "text/csv"), ("application/octet-stream", "", "application/octet-stream"),
    ("text/csv", "?format=json", "application/json"), ("application/json, text/plain, */*", "", "application/json"),
    ("application/json;q=0.5, text/csv", "", "text/csv"), ("text/csv;q=0", "", "application/json"),
    ("text/csv, application/json", "", "text/csv"), ("text/html", "", "application/json"),
])
def test_accept(fftd, accept, query, content_type):
    assert fftd.post("/fft" + query, C4, {"Accept": accept}).headers.get_content_type() == content_type


NAMES = ['=1+1', '+x', '-x', '@x', 'a,"b"', 'x\r\nSet-Cookie: a', 'Höhe', 'a;=1', '<b>\\']


def test_names_stay_text_in_every_format(fftd):
    body = {"channels": dict.fromkeys(NAMES, C4)}
    names = [channel["name"] for channel in fftd.ok("/spectrum", body)["channels"]]
    assert names[:5] + names[6:] == NAMES[:5] + NAMES[6:]
    assert list(fftd.ok("/spectrum?layout=rows", body)[0]) == ["frequency", *names]

    header, *rows = csv.reader(io.StringIO(fftd.post("/spectrum?format=csv", body).body.decode(), newline=""))
    assert header[1:6] == ["'=1+1", "'+x", "'-x", "'@x", 'a,"b"'] and header[8] == "a;'=1"
    assert [len(row) for row in rows] == [len(header)] * 3

    headers = fftd.post("/spectrum?format=binary", body).headers
    assert [unquote(name) for name in headers["X-FFT-Arrays"].split(",")] == ["frequency", *names]


def test_a_channel_cannot_take_the_name_of_an_axis(fftd):
    row = fftd.ok("/spectrum?layout=rows&phase", {"channels": {"frequency": C4, "x": C4, "x_phase": C4}})[1]
    assert row["frequency"] == 0.25 and len(row) == 7


def test_names_too_long_for_a_header_are_numbered(fftd):
    reply = fftd.post("/spectrum?format=binary&phase", {"channels": {f"{i:060}": C4 for i in range(1024)}})
    assert reply.headers["X-FFT-Warnings"] == "names_dropped"
    assert reply.headers["X-FFT-Arrays"].split(",")[:3] == ["frequency", "1", "2"]


@pytest.mark.parametrize("typed, rate", [
    ("44.1k", 44100), ("48kHz", 48000), ("16.1%20khz", 16100), ("1/60", 1 / 60), ("2.4MS/s", 2.4e6), ("100Hz", 100),
    ("40sps", 40), ("500mHz", 0.5), ("1GSa/s", 1e9),
])
def test_a_rate_is_taken_as_people_type_it(fftd, typed, rate):
    assert fftd.ok(f"/fft?sample_rate={typed}", C4)["sample_rate"] == rate


@pytest.mark.parametrize("typed", ["1/0", "1/", "5m", "5mhz", "k", "10ms", "1e308k"])
def test_a_rate_in_doubt_is_refused(fftd, typed):
    fftd.refused(f"/fft?sample_rate={typed}", C4, 400, "bad_option")


@pytest.mark.parametrize("accept, content_type", [
    ("*/*, text/csv;q=0.1", "application/json"), ("application/*, text/csv;q=0.5", "application/json"),
    ("*/*, text/csv", "text/csv"), ("text/csv;q=0.1", "text/csv"), ("text/*", "application/json"),
    ("text/csv;q=0", "application/json"), ("x-text/csv", "application/json"),
    ("text/plain, image/*", "application/json"),
    ("*/*, application/json;q=0.1, text/csv; charset=utf-8; Q=0.2", "text/csv"),
])
def test_accept_weighs_wildcards_too(fftd, accept, content_type):
    assert fftd.post("/fft", C4, {"Accept": accept}).headers.get_content_type() == content_type


def test_a_newer_options_name_beside_the_samples_stays_the_users(fftd):
    reply = fftd.ok("/spectrum", {"samples": C4, "auto": True, "false_alarms": 7})
    assert "chosen" not in reply
    assert [warning["code"] for warning in reply["warnings"]] == ["ignored_key"] * 2
    assert '"options"' in reply["warnings"][0]["detail"]
