"""Peaks, bands and thinning through the daemon. tests/unit/analysis/test_peaks.c tries many more signals."""
import numpy as np
import pytest

from analysis_support import (SCALES, WINDOWS, only_channel, peaks, spectrogram, spectrum, tone, values,
                              warning_codes)

N = 500  # with fs=N, a frequency in Hz is a number of cycles


@pytest.mark.parametrize("nfft", [N, 512, 8 * N])
@pytest.mark.parametrize("window", WINDOWS)
def test_a_tone_swept_between_two_bins_stays_within_the_bounds(fftd, window, nfft):
    bins, share = (0.01, 0.005) if window == "hann" else (0.1, 0.05)
    for step, offset in enumerate(np.linspace(0, 1, 9)):
        for cycles in (8 + offset, N / 2 - 8 - offset):
            reply = spectrum(fftd, tone(N, cycles, 3, phase=step), fs=N, window=window, nfft=nfft, max_points=1)
            assert peaks(reply) == [(pytest.approx(cycles, abs=bins), pytest.approx(3, rel=share))]


@pytest.mark.parametrize("db", [False, True])
@pytest.mark.parametrize("scale", SCALES)
def test_a_peak_between_bins_reads_what_a_tone_on_a_bin_does(fftd, scale, db):
    options = {"fs": N, "scale": scale, "db": db, "segment": 100}
    on_bin = values(spectrum(fftd, tone(N, 100, 3), **options)).max()
    assert peaks(spectrum(fftd, tone(N, 102, 3), **options)) == [
        (pytest.approx(102, abs=0.05), pytest.approx(on_bin, rel=1e-3))]


def test_a_tone_on_a_bin_is_reported_exactly(fftd):
    reply = spectrum(fftd, tone(N, 50, 3), fs=N)
    [peak] = only_channel(reply)["peaks"]
    assert (peak["frequency"], peak["period"], peak["value"]) == (50, 0.02, values(reply)[50])


def test_a_negative_frequency_has_a_positive_period(fftd):
    (peak,) = only_channel(spectrum(fftd, 2 * np.exp(-2j * np.pi * 40.3 * np.arange(N) / N), fs=N))["peaks"]
    assert (peak["frequency"], peak["period"], peak["value"]) == pytest.approx((-40.3, 1 / 40.3, 2), rel=1e-4)


@pytest.mark.parametrize("window, strong", [("hann", 50.4), ("blackmanharris", 50.4), ("rectangular", 50),
                                            ("hamming", 50), ("kaiser:14", 50.4), ("flattop", 50)])
@pytest.mark.parametrize("weak", [1e-3, 1e-5])
def test_a_weak_tone_is_found_beside_a_strong_one(fftd, window, strong, weak):
    reply = spectrum(fftd, tone(N, strong) + tone(N, 200.2, weak), fs=N, window=window)
    assert peaks(reply) == [pytest.approx((strong, 1), rel=0.01), pytest.approx((200.2, weak), rel=0.1)]


@pytest.mark.parametrize("rounded", [np.float32, lambda x: np.round(x, 6), lambda x: x + 1e9,
                                     lambda x: np.char.mod("%g", 3 * x).astype(float),
                                     lambda x: np.char.mod("%.6e", 1e-12 * x).astype(float)])
def test_rounding_noise_is_no_peak(fftd, rounded):
    assert len(peaks(spectrum(fftd, rounded(tone(4800, 100, 0.8))))) == 1


def test_a_long_computed_tone_is_one_peak(fftd):
    assert len(peaks(spectrum(fftd, tone(1 << 17, 50000), max_points=1))) == 1


def test_the_range_limits_peaks_but_not_their_leakage(fftd):
    samples = tone(N, 50.3) + tone(N, 100, 0.5) + tone(N, 150, 0.25)
    options = {"fs": N, "nfft": 8 * N}
    assert peaks(spectrum(fftd, samples, f_min=51, f_max=99, **options)) == []
    assert peaks(spectrum(fftd, samples, f_min=100, f_max=150, **options)) == [
        pytest.approx((100, 0.5), rel=1e-4), pytest.approx((150, 0.25), rel=1e-4)]
    assert len(peaks(spectrum(fftd, samples, peaks=2, **options))) == 2
    assert peaks(spectrum(fftd, samples, peaks=0, **options)) == []


def test_peaks_are_ranked_by_their_interpolated_value(fftd):
    reply = spectrum(fftd, tone(N, 50) + tone(N, 100.5, 1.1), fs=N, peaks=1)
    assert peaks(reply) == [pytest.approx((100.5, 1.1), rel=1e-4)]


@pytest.mark.parametrize("window", WINDOWS)
def test_tones_in_noise_lead_the_list(fftd, window):
    samples = tone(4000, 700.3, 2) + tone(4000, 1200.8, 1) + np.random.default_rng(3).normal(size=4000)
    found = peaks(spectrum(fftd, samples, fs=4000, window=window, max_points=1))
    assert [frequency for frequency, _ in found[:2]] == pytest.approx([700.3, 1200.8], abs=0.5)
    assert len(found) == 5 and found == sorted(found, key=lambda peak: -peak[1])


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("options", [{}, {"scale": "psd", "db": True, "nfft": 3001}, {"segment": 1000, "f_max": 5}])
def test_band_levels_depend_on_no_other_option(fftd, window, options):
    samples = tone(2000, 100, 2) + tone(2000, 700, 1)
    bands = only_channel(spectrum(fftd, samples, fs=2000, window=window, bands="10,400,1000", **options))["bands"]
    assert bands == [{"f_min": 10, "f_max": 400, "rms": pytest.approx(2 / np.sqrt(2), rel=2e-3)},
                     {"f_min": 400, "f_max": 1000, "rms": pytest.approx(1 / np.sqrt(2), rel=2e-3)}]


def test_a_bin_on_an_edge_is_counted_once(fftd):
    bands = only_channel(spectrum(fftd, tone(N, 50), fs=N, window="none", bands="0,50,250"))["bands"]
    assert [band["rms"] for band in bands] == pytest.approx([0, np.sqrt(0.5)])


@pytest.mark.parametrize("name, ratio", [("octave", 10**0.3), ("Third-Octave", 10**0.1)])
def test_standard_bands_are_centred_on_one_kilohertz(fftd, name, ratio):
    reply = spectrum(fftd, tone(4800, 100), fs=48000, bands=name, max_points=1)
    bands = only_channel(reply)["bands"]
    assert max(bands, key=lambda band: band["rms"]) == pytest.approx(
        {"f_min": 1000 / np.sqrt(ratio), "f_max": 1000 * np.sqrt(ratio), "rms": np.sqrt(0.5)})
    assert [band["f_max"] for band in bands[:-1]] == [band["f_min"] for band in bands[1:]]
    assert 10 <= bands[0]["f_max"] - bands[0]["f_min"] < 10 * ratio
    assert 24000 / ratio < bands[-1]["f_max"] <= 24000


def test_a_band_cut_short_by_nyquist_is_warned_of(fftd):
    assert warning_codes(spectrum(fftd, tone(N, 50), fs=N, bands="10,1000")) == ["band_clipped"]


@pytest.mark.parametrize("max_points", [1, 7, 100, 151, 1000])
def test_thinning_keeps_real_bins_and_the_largest(fftd, max_points):
    samples = np.random.default_rng(4).normal(size=N)
    options = {"fs": N, "f_min": 20, "f_max": 170, "phase": True, "db": True}
    full, thin = spectrum(fftd, samples, **options), spectrum(fftd, samples, max_points=max_points, **options)
    assert full["frequency"] == list(range(20, 171))
    kept = [full["frequency"].index(frequency) for frequency in thin["frequency"]]
    groups = np.split(values(full), np.arange(1, len(kept)) * 151 // len(kept))
    assert len(kept) == min(max_points, 151)
    assert list(values(thin)) == list(values(full)[kept]) == [group.max() for group in groups]
    assert only_channel(thin)["phase"] == [only_channel(full)["phase"][i] for i in kept]
    assert peaks(thin) == peaks(full)


def test_thinned_channels_share_the_centres_of_the_groups(fftd):
    reply = spectrum(fftd, np.column_stack([tone(38, 3, 2), tone(38, 17)]), fs=38, window="none", max_points=2)
    assert reply["frequency"] == [4.5, 14.5]
    assert [channel["values"] for channel in reply["channels"]] == [pytest.approx([2, 0]), pytest.approx([0, 1])]


def test_a_thinned_spectrogram_keeps_the_largest_of_each_tile(fftd):
    samples = np.random.default_rng(5).normal(size=30 * 12)
    options = {"segment": 30, "hop": 30, "db": True}
    full = spectrogram(fftd, samples, **options)
    thin = spectrogram(fftd, samples, max_frames=3, max_points=8, **options)
    assert np.array_equal(values(thin), values(full).reshape(3, 4, 8, 2).max(axis=(1, 3)))
    assert thin["time"] == pytest.approx(np.reshape(full["time"], (3, 4)).mean(axis=1))
    assert thin["frequency"] == pytest.approx(np.reshape(full["frequency"], (8, 2)).mean(axis=1))
