"""/spectrum?gaps=fit, beside NumPy's least squares and the ordinary spectrum."""
from urllib.parse import urlencode

import numpy as np
import pytest
from scipy.signal import lfilter

from analysis_support import SCALES, only_channel, peaks, values, warning_codes
from daemon import Daemon

RNG = np.random.default_rng(1)
RANDOM_S = np.concatenate([[0], np.sort(RNG.uniform(0, 100, 499))])
GAPPED_S = np.array([i / 10 for i in range(1000) if i % 250 < 150 or i > 900])


def cosine(time_s, frequency, amplitude=1.0, phase=0.3):
    return amplitude * np.cos(2 * np.pi * frequency * time_s + phase)


def request(time_s, samples, **options):
    columns = {"re": samples.real, "im": samples.imag} if np.iscomplexobj(samples) else {"x": samples}
    return "/spectrum?" + urlencode({"gaps": "fit", "timing": "exact", **options}), {"time (s)": time_s, **columns}


def fit(fftd, time_s, samples, **options):
    return fftd.ok(*request(time_s, samples, **options))


def direct_amplitude(time_s, samples, frequency, weights=1, with_line=False):
    angle = 2 * np.pi * frequency * time_s
    terms = np.column_stack([np.cos(angle), np.sin(angle), np.ones_like(time_s), *[time_s] * with_line])
    root = np.sqrt(weights * np.ones_like(time_s))
    return np.hypot(*np.linalg.lstsq(terms * root[:, None], samples * root, rcond=1e-8)[0][:2])


@pytest.mark.parametrize("time_s", [RANDOM_S, GAPPED_S], ids=["random", "gapped"])
@pytest.mark.parametrize("options", [{}, {"detrend": "linear"}, {"window": "hann"}, {"nfft": 1501, "f_min": 1}])
def test_values_are_the_direct_fit(fftd, time_s, options):
    samples = 100 + time_s / 50 + cosine(time_s, 1.234) + np.random.default_rng(2).normal(size=len(time_s))
    reply = fit(fftd, time_s, samples, f_max=4.9, **options)
    weights = np.sin(np.pi * time_s * reply["sample_rate"] / reply["segment"])**2 if "window" in options else 1
    expected = [frequency and direct_amplitude(time_s, samples, frequency, weights, "detrend" in options)
                for frequency in reply["frequency"]]
    assert reply["n"] == len(time_s) and 4.9 - reply["resolution"] < reply["frequency"][-1] < 4.9 + 1e-9
    assert np.abs(values(reply) - expected).max() < 1e-10


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("options", [{}, {"segment": 51}, {"detrend": "none", "phase": True, "db": True}])
def test_without_gaps_it_is_the_unwindowed_spectrum(fftd, scale, options):
    time_s, samples = np.arange(255) / 8, 3 + np.random.default_rng(3).normal(size=255)
    fitted = fit(fftd, time_s, samples, scale=scale, **options)
    plain = fit(fftd, time_s, samples, scale=scale, gaps="linear", window="rectangular", **options)
    for key in "n", "sample_rate", "window", "segment", "segments", "nfft", "resolution", "enbw", "frequency":
        assert fitted[key] == pytest.approx(plain[key], rel=1e-12)
    for key in "values", "phase":
        assert only_channel(fitted).get(key) == pytest.approx(only_channel(plain).get(key), abs=1e-9)


@pytest.mark.parametrize("scale", SCALES)
def test_a_tone_reads_its_own_level_and_has_no_echoes(fftd, scale):
    reply = fit(fftd, GAPPED_S, 50 + cosine(GAPPED_S, 1.2345, 3), scale=scale)
    power = 4.5 / (reply["enbw"] if scale in ("psd", "asd") else 1)
    level = 3 if scale == "amplitude" else power if scale in ("power", "psd") else power**0.5
    assert peaks(reply) == [pytest.approx((1.2345, level), rel=1e-8)]
    assert only_channel(reply)["peaks"][0]["significant"] and not warning_codes(reply)


def test_noise_reads_its_own_density(fftd):
    time_s = np.flatnonzero(np.random.default_rng(4).random(20000) < 0.4) / 100
    reply = fit(fftd, time_s, np.random.default_rng(5).normal(0, 2, len(time_s)), scale="psd", bands="0,25,50")
    assert values(reply).mean() == pytest.approx(4 / 50, rel=0.05)
    assert [band["rms"] for band in only_channel(reply)["bands"]] == pytest.approx([2**0.5] * 2, rel=0.05)
    assert [peak["significant"] for peak in only_channel(reply)["peaks"]] == [False] * 5


def test_a_tone_counts_whole_in_its_band(fftd):
    samples = cosine(GAPPED_S, 1.01, 4) + cosine(GAPPED_S, 3.3, 0.1)
    bands = only_channel(fit(fftd, GAPPED_S, samples, bands="0,1,2,5", f_max=0.5))["bands"]
    assert [band["rms"] for band in bands] == pytest.approx([0, 4 / 2**0.5, 0.1 / 2**0.5], abs=1e-6)


def test_a_tone_outside_the_range_leaves_no_echo_in_it(fftd):
    samples = cosine(GAPPED_S, 1, 100) + np.random.default_rng(6).normal(size=len(GAPPED_S))
    assert peaks(fit(fftd, GAPPED_S, samples, f_max=0.98, significant=True)) == []


def test_a_tone_far_over_the_mean_rate(fftd):
    reply = fit(fftd, RANDOM_S, cosine(RANDOM_S, 33.3, 2), f_max=50, max_points=20)
    assert peaks(reply) == [pytest.approx((33.3, 2), rel=1e-8)] and len(reply["frequency"]) == 20
    assert reply["frequency"][values(reply).argmax()] == pytest.approx(33.3, abs=0.01)


def test_a_tone_beyond_the_default_range_is_advised(fftd):
    time_s = np.concatenate([start + np.cumsum(RNG.uniform(0.08, 0.12, 200)) for start in (0, 55, 130)])
    samples = cosine(time_s, 3.7)
    (warning,) = fit(fftd, time_s, samples)["warnings"]
    assert warning["code"] == "tone_beyond_range"
    for options in warning["try"], {"auto": True}:
        assert peaks(fit(fftd, time_s, samples, **options))[0] == pytest.approx((3.7, 1), rel=1e-6)


def test_aliases_of_a_grid_are_no_peaks(fftd):
    reply = fit(fftd, GAPPED_S, cosine(GAPPED_S, 1.2), f_max=100)
    assert warning_codes(reply) == ["aliases"] and peaks(reply) == [pytest.approx((1.2, 1), rel=1e-8)]
    assert values(reply).max() < 1.1


def test_complex_samples_tell_the_sign(fftd):
    samples = 2 * np.exp(-2j * np.pi * 1.5 * RANDOM_S) + 0.5 * np.exp(2j * np.pi * 0.7 * RANDOM_S) + 1j
    reply = fit(fftd, RANDOM_S, samples, nfft=5000)
    assert peaks(reply) == [pytest.approx((-1.5, 2), rel=1e-8), pytest.approx((0.7, 0.5), rel=1e-8)]
    assert reply["frequency"][values(reply).argmax()] == pytest.approx(-1.5, abs=0.002)


def test_crowded_samples_do_not_outweigh_the_rest(fftd):
    edge = np.geomspace(1e-7, 1e-2, 40)
    half = np.concatenate([edge, np.arange(2, 49) / 100, 0.5 - edge[::-1]])
    time_s = np.concatenate([start / 2 + half for start in range(24)])
    reply = fit(fftd, time_s, np.sign(np.sin(2 * np.pi * time_s)), f_max=10, peaks=3)
    assert peaks(reply) == [pytest.approx((order, 4 / np.pi / order), rel=0.02) for order in (1, 3, 5)]
    assert values(reply).max() == pytest.approx(4 / np.pi, rel=0.01)


def test_a_broad_resonance_is_one_peak(fftd):
    random = np.random.default_rng(7)
    samples = lfilter([1], [1, -2 * 0.98 * np.cos(0.6), 0.98**2], random.normal(size=20000))
    time_s = np.flatnonzero(random.random(20000) < 0.7)
    ((frequency, _),) = peaks(fit(fftd, time_s, samples[time_s], significant=True))
    assert frequency == pytest.approx(0.6 / 2 / np.pi, rel=0.05)


def test_harmonics_are_measured(fftd):
    reply = fit(fftd, GAPPED_S, cosine(GAPPED_S, 0.51) + cosine(GAPPED_S, 1.53, 0.1), harmonics=5)
    assert only_channel(reply)["distortion"]["thd"] == pytest.approx(0.1, rel=1e-4)


def test_gain_and_integration_apply(fftd):
    reply = fit(fftd, GAPPED_S, cosine(GAPPED_S, 2) + cosine(GAPPED_S, 0.5, 0.5), gain=10, integrate=1, f_min=0.3)
    assert peaks(reply) == [pytest.approx((0.5, 5 / np.pi), rel=1e-8), pytest.approx((2, 2.5 / np.pi), rel=1e-8)]


@pytest.mark.parametrize("samples", [[7, None, 1, 2], [1, None, 1, 1, 1, None, 1, 1], [1e300, None, -1e300, 0, 1, 5],
                                     [0, None, 0, 0, 0, 0], [1e-310, None, 0, 3e-310, 0, 0, 1e-310, 0, 0]], ids=str)
def test_few_and_odd_samples(fftd, samples):
    for query in "", "&detrend=linear&db", "&bands=0,0.5&phase":
        assert not any(peak["significant"] for peak in
                       only_channel(fftd.ok("/spectrum?gaps=fit" + query, {"x": samples}))["peaks"])


def test_what_cannot_be_done_is_refused(fftd):
    samples = cosine(GAPPED_S, 1)
    for options in {"segment": 100, "phase": True}, {"f_min": 6}, {"segment": 2}, {"f_min": 2, "f_max": 1}:
        fftd.refused(*request(GAPPED_S, samples, **options), 400, "bad_option")
    for options in {"f_max": 1e300}, {"nfft": 10**9}, {"segment": 500, "hop": 1, "f_max": 5000}:
        fftd.refused(*request(GAPPED_S, samples, **options), 413, "too_large")


def test_too_many_frequencies_come_with_a_way_out():
    time_s = np.concatenate([GAPPED_S, 5000 + GAPPED_S])
    with Daemon("--max-samples", "20000") as fftd:
        problem = fftd.refused(*request(time_s, cosine(time_s, 0.1), sample_rate=10), 413, "too_large")
        assert peaks(fit(fftd, time_s, cosine(time_s, 0.1), **problem["try"]))[0] == pytest.approx((0.1, 1), rel=1e-6)
