"""format=svg and format=text: replies for people."""
import itertools
import re
import unicodedata
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest

from analysis_support import as_request, tone

HOURS = np.arange(24 * 28)
NOISE = np.random.default_rng(1).normal(size=len(HOURS))
LOAD = "time,load (kW),site\n" + "".join(
    f"{1704067200 + 3600 * hour},{50 + 20 * np.sin(hour * np.pi / 12) + 5 * np.sin(hour * np.pi / 6) + error},north\n"
    for hour, error in zip(HOURS, NOISE))
NASTY = ["<script>alert(1)</script>", "\"'><g onload=x>&amp;]]>", "\x1b[2J\x07\x08\r\n\x7f", "\x9b31m\x85",
         "\u202eevil\u2066\u200f\u061c\u2028", "\uffff\ufeff", "%s%n", "温度" * 300]


def picture(fftd, path, body):
    reply = fftd.post(path + "&format=svg", body)
    assert (reply.status, reply.headers.get_content_type()) == (200, "image/svg+xml"), reply.body
    assert not re.search(rb"\b(nan|inf)\b", reply.body)
    return ElementTree.fromstring(reply.body)


def elements(svg, tag, style=None):
    return [each for each in svg.iterfind(".//{*}" + tag) if not style or style in each.get("class").split()]


def texts(svg, style=None):
    return [text.text or "" for text in elements(svg, "text", style)]


def screen(fftd, path, body):
    reply = fftd.post(path + "&format=text", body)
    assert (reply.status, reply.headers["Content-Type"]) == (200, "text/plain; charset=utf-8"), reply.body
    return reply.body.decode()


def controls(text):
    return [each for each in text if each != "\n" and unicodedata.category(each) in ("Cc", "Cf", "Zl", "Zp", "Cn")]


def test_text_says_what_was_read_and_found(fftd):
    text = screen(fftd, "/spectrum?auto", LOAD)
    assert "time: time; skipped: site" in text and "672 samples, one every 1.00 h, over 28.0 d from 2024-01-01" in text
    assert re.search(r"24\.0 h +11\.6 µHz +(19\.9|20\.[01]) kW +\d+ dB\n +12\.0 h", text)
    assert "Chosen    significant=true: " in text
    assert max(map(len, text.splitlines())) <= 80 and text.count("\n") <= 24
    assert "not significant" in screen(fftd, "/spectrum?peaks=4", LOAD)


def test_text_has_measurements_and_warnings(fftd):
    samples = tone(4000, 50, 10) + tone(4000, 150, 1)
    text = screen(fftd, *as_request("spectrum", samples, sample_rate=4000, harmonics=3, bands="10,100", db_ref=2))
    assert re.search(r"10\.0 Hz +100 Hz +7\.07\n", text) and "THD 10.0 %" in text
    assert "Warning   db_ref has no effect" in text


def test_text_without_a_rate_or_a_peak(fftd):
    assert "8.00 samples" in screen(fftd, *as_request("spectrum", tone(64, 8)))
    assert "none stands clear" in screen(fftd, *as_request("spectrum", NOISE, significant=True))


def test_text_stays_short_however_much_is_asked(fftd):
    samples = np.random.default_rng(2).normal(size=(2000, 40))
    text = screen(fftd, *as_request("spectrum", samples, peaks=500))
    assert text.count("\n") < 70 and "34 more channels" in text


@pytest.mark.parametrize("name", NASTY, ids=range(len(NASTY)))
def test_names_stay_text(fftd, name):
    body = {name: [None, *tone(64, 8)], name + "!": "a key that is skipped with a warning"}
    assert not controls(screen(fftd, "/spectrum?", body))
    for path in "/spectrum?", "/signal?":
        svg = picture(fftd, path, body)
        assert {each.tag.split("}")[1] for each in svg.iter()} <= {
            "svg", "title", "style", "rect", "g", "path", "text", "circle"}
        assert not [key for each in svg.iter() for key in each.attrib if key.startswith("on") or "href" in key]
        assert not controls("".join(texts(svg))) and texts(svg, "warning")
        if name.isascii() and name.isprintable():
            assert texts(svg, "name") == [name]


def test_a_spectrum_labels_its_significant_peaks_where_they_are(fftd):
    svg = picture(fftd, "/spectrum?", LOAD)
    assert [label.split(":")[0] for label in texts(svg, "peak")] == ["24.0 h", "12.0 h"]
    ticks = {text.text: float(text.get("x")) for text in elements(svg, "text", "muted")}
    dots = [float(dot.get("cx")) for dot in elements(svg, "circle")]
    assert dots == pytest.approx([ticks["1 d"], ticks["12 h"]], abs=1) and "7 d" in ticks
    assert not texts(picture(fftd, *as_request("spectrum", NOISE)), "peak")


def test_labels_do_not_collide(fftd):
    samples = sum(tone(4096, 400 + 12 * i, 1 - i / 100) for i in range(12)) + tone(4096, 1900, 0.5)
    boxes = []
    for label in elements(picture(fftd, *as_request("spectrum", samples, peaks=13, sample_rate=4096)), "text", "peak"):
        width, anchor = 6.5 * len(label.text), label.get("class").split()[-1]
        left = float(label.get("x")) - width * {"peak": 0, "middle": 0.5, "end": 1}[anchor]
        boxes.append((left, left + width, float(label.get("y"))))
    assert len(boxes) >= 2
    for a, b in itertools.combinations(boxes, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or abs(a[2] - b[2]) >= 11


def test_a_dated_signal_has_dates(fftd):
    assert {"1 Jan", "8 Jan", "15 Jan"} <= set(texts(picture(fftd, "/signal?width=500", LOAD)))
    years = "year,v\n" + "".join(f"{1900 + i}-01-01,{i % 7}\n" for i in range(100))
    assert {"1900", "1950"} <= set(texts(picture(fftd, "/signal?", years)))


@pytest.mark.parametrize("route", ["spectrum", "signal"])
def test_the_size_is_bounded_and_a_spike_survives(fftd, route):
    samples = np.random.default_rng(3).normal(size=200_000)
    samples += tone(200_000, 50_000, 100) if route == "spectrum" else 100 * (np.arange(200_000) == 100_000)
    svg = picture(fftd, *as_request(route, samples, width=400, height=200))
    assert (svg.get("width"), svg.get("height")) == ("400", "200") and len(ElementTree.tostring(svg)) < 20_000
    (trace,) = elements(svg, "path", "trace")
    x, y = np.array(trace.get("d")[1:].split(), float).reshape(-1, 2).T
    assert y.min() < 70 < np.partition(y, 3)[3] and 195 < x[y.argmin()] < 225


@pytest.mark.parametrize("samples", [[0], [5, 5, 5], [1e300, -1e300, 0], [1e-320, 0, 2e-320], [1j, 2, -1j, 0],
                                     1e9 + 1e-6 * tone(16, 2), np.ones((8, 30))], ids=range(7))
def test_odd_signals_still_draw(fftd, samples):
    for route, options in ("signal", {}), ("spectrum", {"db": True}), ("spectrum", {"max_points": 1}):
        for size in {}, {"width": 200, "height": 150, "sample_rate": 1e-30}:
            assert elements(picture(fftd, *as_request(route, samples, **options, **size)), "path", "trace")


def test_only_format_chooses_them(fftd):
    for accept in "text/plain", "image/svg+xml", "image/*":
        assert fftd.post("/spectrum", LOAD, {"Accept": accept}).headers.get_content_type() == "application/json"
    for path in "/signal?format=text", "/spectrogram?format=svg", "/fft?format=svg", "/signal?format=svg&width=9999":
        fftd.refused(path, LOAD, 400, "bad_option")
    assert "option_unused" in fftd.post("/spectrum?width=300", LOAD).headers["X-FFT-Warnings"]
