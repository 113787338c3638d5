"""The shape of replies, awkward signals, and options that cannot be met."""
import io

import numpy as np
import pytest

from analysis_support import (SCALES, WINDOWS, as_request, only_channel, peaks, spectrogram, spectrum, tone, values,
                              warning_codes)

SAMPLES = tone(100, 20)


def test_a_plain_reply(fftd):
    assert fftd.ok("/spectrum?fs=8", [1, 0, -1, 0] * 2) == {
        "n": 8, "sample_rate": 8, "sample_rate_source": "option", "window": "hann", "detrend": "mean",
        "scale": "amplitude", "db": False, "segment": 8, "segments": 1, "nfft": 8, "resolution": 1,
        "enbw": pytest.approx(1.5), "frequency": [0, 1, 2, 3, 4],
        "channels": [{
            "name": "samples", "values": pytest.approx([0, 0.5, 1, 0.5, 0]),
            "peaks": [{"frequency": 2, "period": 0.5, "value": pytest.approx(1), "snr_db": pytest.approx(113, abs=1),
                       "significant": True}],
            "stats": {"mean": 0, "rms": np.sqrt(0.5), "min": -1, "max": 1,
                      "crest_factor": pytest.approx(np.sqrt(2)), "kurtosis": 2},
            "filled": 0}]}


def test_a_spectrogram_of_dated_samples_says_when_it_starts(fftd):
    reply = fftd.ok("/spectrogram?segment=4", {"time": [1700000000 + 10 * i for i in range(8)], "x": [1, 2] * 4})
    assert (reply["start_time"], reply["time"], reply["sample_rate_source"]) == (1700000000, [20, 40, 60], "time")
    assert "start_time" not in spectrogram(fftd, SAMPLES)


@pytest.mark.parametrize("route", ["spectrum", "spectrogram"])
def test_every_format_holds_the_same_numbers(fftd, route):
    samples = np.random.default_rng(6).normal(size=(64, 2))
    reply = fftd.ok(*as_request(route, samples, segment=16))
    expected = np.array([channel["values"] for channel in reply["channels"]]).reshape(2, -1)
    text = fftd.post(*as_request(route, samples, segment=16, format="csv")).body
    assert np.array_equal(np.loadtxt(io.BytesIO(text), delimiter=",", skiprows=1)[:, -2:].T, expected)
    binary = np.frombuffer(fftd.post(*as_request(route, samples, segment=16, format="binary")).body)
    assert np.array_equal(binary[-expected.size:], expected.ravel())
    assert sorted(binary[:-expected.size]) == sorted(reply["frequency"] + reply.get("time", []))
    rows = fftd.ok(*as_request(route, samples, segment=16, layout="rows"))
    assert [[row[channel["name"]] for row in rows] for channel in reply["channels"]] == expected.tolist()


@pytest.mark.parametrize("given, named", [("HANN", "hann"), ("boxcar", "rectangular"), ("None", "rectangular"),
                                          ("Blackman-Harris", "blackmanharris"), ("flat_top", "flattop"),
                                          ("kaiser", "kaiser:8.6"), ("Tukey", "tukey:0.25"),
                                          ("kaiser:1e1", "kaiser:10")])
def test_window_names(fftd, given, named):
    assert spectrum(fftd, SAMPLES, window=given) == spectrum(fftd, SAMPLES, window=named)
    assert spectrum(fftd, SAMPLES, window=given)["window"] == named


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("symmetric", [False, True])
def test_the_shortest_signals(fftd, window, symmetric):
    options = {"window": window, "symmetric": symmetric, "detrend": "none"}
    assert values(spectrum(fftd, [-7], **options)).tolist() == [7]
    assert values(spectrogram(fftd, [-7], **{**options, "detrend": "linear"})).tolist() == [[0]]
    vanishes = symmetric and window.startswith(("hann", "blackman", "flattop", "bartlett", "tukey"))
    if vanishes and window != "blackmanharris":
        assert fftd.refused(*as_request("spectrum", [4, 4], **options), 400, "bad_option")["option"] == "window"
    else:
        assert values(spectrum(fftd, [4, 4], **options))[0] == pytest.approx(4)


@pytest.mark.parametrize("level", [0, 0.1, -1e300, 5e-324])
@pytest.mark.parametrize("detrend", ["mean", "linear"])
def test_a_constant_leaves_exactly_nothing(fftd, level, detrend):
    channel = only_channel(spectrum(fftd, [level] * 77, detrend=detrend, db=True, phase=True, bands="0,0.5"))
    assert (set(channel["values"]), set(channel["phase"]), channel["peaks"]) == ({-300}, {0}, [])
    assert channel["bands"][0]["rms"] == 0
    assert channel["stats"] == {"mean": level, "rms": abs(level), "min": level, "max": level,
                                "crest_factor": None, "kurtosis": None}


@pytest.mark.parametrize("size", [1e-305, 1e-200, 1e200, 1.7e308])
@pytest.mark.parametrize("scale", ["amplitude", "rms", "asd"])
def test_extreme_amplitudes_scale_exactly(fftd, size, scale):
    options = {"scale": scale, "fs": 100, "segment": 50, "bands": "0,50"}
    unit, scaled = spectrum(fftd, SAMPLES, **options), spectrum(fftd, size * SAMPLES, **options)
    assert values(scaled) / size == pytest.approx(values(unit), abs=1e-14)
    assert [(frequency, value / size) for frequency, value in peaks(scaled)] == [pytest.approx(peaks(unit)[0])]
    assert only_channel(scaled)["stats"]["rms"] / size == pytest.approx(np.sqrt(0.5))
    assert only_channel(scaled)["stats"]["kurtosis"] == pytest.approx(1.5)
    assert only_channel(scaled)["bands"][0]["rms"] / size == pytest.approx(np.sqrt(0.5))


def test_a_power_beyond_a_double_is_an_error_but_fits_in_decibels(fftd):
    fftd.refused(*as_request("spectrum", 1e200 * SAMPLES, scale="power"), 422, "overflow")
    assert values(spectrum(fftd, 1e200 * SAMPLES, scale="power", db=True)).max() == pytest.approx(4000 - 3.0103)
    assert values(spectrum(fftd, 1e-200 * SAMPLES, db=True, db_ref=1e-200)).max() == pytest.approx(0, abs=1e-13)


def test_a_loud_segment_does_not_drown_the_others(fftd):
    samples = np.concatenate([1e200 * SAMPLES, 1e-200 * SAMPLES])
    assert values(spectrogram(fftd, samples, segment=100, overlap=0))[:, 20] / [1e200, 1e-200] == pytest.approx(1)
    spiked = np.tile(SAMPLES, 9)
    spiked[50] = 1e250
    assert values(spectrum(fftd, spiked, segment=100, average="median")) == pytest.approx(
        values(spectrum(fftd, np.tile(SAMPLES, 9), segment=100, average="median")))


@pytest.mark.parametrize("detrend", ["mean", "linear"])
@pytest.mark.parametrize("segment", [1000, 30000])
def test_a_large_offset_costs_no_precision(fftd, detrend, segment):
    small = np.round(tone(30000, 1234.5, 1000)) / 2**16  # exact on top of the offset too
    options = {"detrend": detrend, "segment": segment, "max_points": 500}
    plain, raised = spectrum(fftd, small, **options), spectrum(fftd, small + 2**36, **options)
    assert np.abs(values(raised) - values(plain)).max() < 1e-15
    assert peaks(raised)[0] == pytest.approx(peaks(plain)[0])
    assert only_channel(raised)["stats"]["mean"] == pytest.approx(2**36 + small.mean(), rel=4e-16)


@pytest.mark.parametrize("options, option, hint", [
    ({"segment": 101}, "segment", "segment=100"),
    ({"nfft": 64}, "nfft", "nfft=100"),
    ({"segment": 50, "nfft": 49}, "nfft", "nfft=50"),
    ({"segment": 50, "hop": 10, "overlap": 0.8}, "hop", "only one"),
    ({"segment": 50, "phase": True}, "phase", "segment=100"),
    ({"f_min": 0.3, "f_max": 0.2}, "f_min", "Swap"),
    ({"f_min": 10}, "f_min", "sample_rate"),
    ({"f_max": -1}, "f_max", "0 to 0.5 Hz"),
    ({"fs": 100, "f_min": 1.2, "f_max": 1.8}, "f_min", "nfft"),
    ({"window": "han"}, "window", "hamming"),
    ({"window": "hann:2"}, "window", "window=hann"),
    *(({"window": f"kaiser:{beta}"}, "window", "kaiser:8.6") for beta in ["", "-1", "101", "nan", "0x2", "8,6", "1:2"]),
    ({"window": "tukey:1.5"}, "window", "0 to 1"),
    *(({"bands": edges}, "bands", "rising") for edges in ["0.1", "0.2,0.1", "0.1,0.1", "0,x", "0,1e999", "decade"]),
    ({"bands": "-0.1,0.1"}, "bands", "negative"),
    ({"bands": "10,100"}, "bands", "0.5 Hz"),
    ({"bands": "0.101,0.102"}, "bands", "Widen"),
    ({"bands": "third_octave", "segment": 4}, "bands", "longer"),
])
def test_a_contradiction_is_refused_with_the_way_out(fftd, options, option, hint):
    problem = fftd.refused(*as_request("spectrum", SAMPLES, **options), 400, "bad_option")
    assert problem["option"] == option and hint in problem["detail"]


@pytest.mark.parametrize("route", ["spectrum", "spectrogram"])
@pytest.mark.parametrize("options", [{"nfft": 2**24 + 1}, {"nfft": 2**53}, {"segment": 2, "hop": 1, "nfft": 2**22}])
def test_too_much_work_is_refused(fftd, route, options):
    assert "limit" in fftd.refused(*as_request(route, SAMPLES, **options), 413, "too_large")


@pytest.mark.parametrize("options, codes", [
    ({}, []),
    ({"segment": 49}, []),
    ({"segment": 70}, ["samples_unused"]),
    ({"segment": 10, "hop": 30}, ["samples_unused"]),
    ({"db_ref": 2}, ["option_unused"]),
    ({"overlap": 0.75}, ["option_unused"]),
])
def test_what_is_left_out_is_stated(fftd, options, codes):
    assert warning_codes(spectrum(fftd, SAMPLES, **options)) == codes


def test_default_frames_warn_only_of_a_large_remainder(fftd):
    assert warning_codes(spectrogram(fftd, tone(1000, 50))) == []
    assert warning_codes(spectrogram(fftd, tone(383, 50))) == ["samples_unused"]


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("fs", [1e-300, 1e300])
def test_extreme_sample_rates(fftd, scale, fs):
    reply = spectrum(fftd, SAMPLES, fs=fs, scale=scale, bands="octave")
    assert peaks(reply)[0][0] / fs == pytest.approx(0.2)
    assert np.hypot.reduce([band["rms"] for band in only_channel(reply)["bands"]]) == pytest.approx(np.sqrt(0.5))
