"""The option `harmonics`. tests/unit/measure tries many more signals on the core."""
import numpy as np
import pytest

from analysis_support import SCALES, WINDOWS, as_request, only_channel, peaks, spectrum, tone, warning_codes

RATIOS = ["thd", "thd_db", "thd_n", "snr_db", "sinad_db", "sfdr_db", "enob"]


def distortion(fftd, x, codes=(), **options):
    reply = spectrum(fftd, x, max_points=1, **{"harmonics": 6, **options})
    assert warning_codes(reply) == list(codes)
    return only_channel(reply)["distortion"]


def test_published_figures(fftd):
    found = distortion(fftd, tone(1000, 100, 2) + tone(1000, 200, 0.01) + tone(1000, 300, 0.005), fs=1000)
    assert (found["thd_db"], found["sfdr_db"]) == pytest.approx((-45.0515, 46.0206), abs=1e-4)
    assert found["fundamental"] == pytest.approx({"frequency": 100, "value": 2})
    assert found["harmonics"] == [pytest.approx({"order": order, "frequency": 100 * order, "value": value})
                                  for order, value in [(2, 0.01), (3, 0.005), (4, 0)]]
    n = np.arange(160)
    found = distortion(fftd, np.cos(np.pi * n / 4) + 0.025 * np.sin(np.pi * n / 2))
    assert found["sinad_db"] == pytest.approx(32.0412, abs=1e-4)


def test_a_12_bit_converter(fftd):
    """Whole cycles, so a bare transform has the exact answer. Under MATLAB's Kaiser window it reads 74.08 dB."""
    x = np.round(2047 * np.sin(2 * np.pi * 1021 * np.arange(65536) / 65536 + 0.3))
    power = np.abs(np.fft.rfft(x)) ** 2
    found = distortion(fftd, x)
    assert found["sinad_db"] == pytest.approx(10 * np.log10(power[1021] / np.delete(power, [0, 1021]).sum()), abs=0.002)
    assert found["enob"] == pytest.approx(12.01, abs=0.01)


@pytest.mark.parametrize("cycles", [5, 5.37, 16])
@pytest.mark.parametrize("harmonics, thd", [(6, 0.3887), (40, 0.4703)])
def test_a_square_wave(fftd, cycles, harmonics, thd):
    found = distortion(fftd, np.sign(tone(20000, cycles, phase=0.3)), harmonics=harmonics)
    assert found["thd"] == pytest.approx(thd, abs=3e-4)
    assert found["thd_n"] == pytest.approx(np.sqrt(np.pi**2 / 8 - 1), abs=5e-3)


@pytest.mark.parametrize("seed", range(30))
def test_random_signals_match_the_formulas(fftd, seed):
    rng = np.random.default_rng(seed)
    n, highest = int(rng.integers(3000, 9000)), int(rng.integers(2, 9))
    cycles = np.exp(rng.uniform(np.log(5), np.log(n / 25)))
    levels = 10 ** rng.uniform(-4, -1.5, 8)
    spur = 10 ** rng.uniform(-4, -2.5)
    noise = rng.normal(0, 10 ** rng.uniform(-7, -5), n) + tone(n, 10.5 * cycles, spur)
    x = 7 + tone(n, cycles) + noise + sum(tone(n, k * cycles, level, k) for k, level in enumerate(levels, 2))
    found = distortion(fftd, x, harmonics=highest, window=rng.choice(WINDOWS), peaks=0)
    d, rest = np.sum(levels[:highest - 1] ** 2), np.sum(levels[highest - 1:] ** 2) + 2 * noise.var()
    sinad = -10 * np.log10(d + rest)
    expected = [np.sqrt(d), 10 * np.log10(d), np.sqrt(d + rest), -10 * np.log10(rest), sinad,
                -20 * np.log10(max(*levels, spur)), (sinad - 1.76) / 6.02]
    assert [found[name] for name in RATIOS] == pytest.approx(expected, rel=1e-2)
    assert found["fundamental"]["frequency"] * n == pytest.approx(cycles, abs=1e-3)


def test_noise_120_db_down(fftd):
    noise = np.random.default_rng(1).normal(0, 1e-6 / np.sqrt(2), 5000)
    found = distortion(fftd, tone(5000, 5.5) + noise)
    assert found["snr_db"] == pytest.approx(-10 * np.log10(2 * noise.var()), abs=0.02)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("db", [{}, {"db": True, "db_ref": 0.2}])
def test_values_are_on_the_scale_of_the_peaks(fftd, scale, db):
    reply = spectrum(fftd, tone(1000, 50, 3), fs=250, harmonics=2, scale=scale, gain=-4, segment=200, **db)
    assert only_channel(reply)["distortion"]["fundamental"]["value"] == pytest.approx(peaks(reply)[0][1])


def test_ratios_to_an_absent_fundamental_are_null(fftd):
    x = tone(4000, 200) + tone(4000, 300, 0.8) + tone(4000, 400, 0.6)
    found = distortion(fftd, x, ["fundamental_absent"], fs=8000)
    assert found["fundamental"] == pytest.approx({"frequency": 200, "value": 0})
    assert [found[name] for name in RATIOS] == [None] * len(RATIOS)
    assert distortion(fftd, x, fs=8000, fundamental=410)["thd"] == pytest.approx(0.6)


def test_no_harmonic_below_half_the_rate(fftd):
    found = distortion(fftd, tone(1000, 300.5), ["no_harmonics"])
    assert (found["harmonics"], found["thd"], found["thd_db"]) == ([], None, None) and found["sinad_db"] > 200


@pytest.mark.parametrize("x, options, code", [
    (np.random.default_rng(1).normal(size=4000), {}, "not_periodic"),
    (np.full(100, 0.1), {}, "not_periodic"),
    (tone(1000, 60), {"fs": 1000, "fundamental": 50}, "not_periodic"),
    (tone(1000, 1.2), {}, "too_few_cycles"),
    ([1.0], {}, "too_few_cycles"),
])
def test_null_comes_with_a_warning(fftd, x, options, code):
    reply = spectrum(fftd, x, harmonics=1000, **options)
    assert only_channel(reply)["distortion"] is None and code in warning_codes(reply)


def test_a_dying_note_has_a_pitch_and_a_warning(fftd):
    x = sum(tone(8000, 196.3 * k, level) for k, level in enumerate([0.3, 1, 0.5], 1)) * np.exp(-np.arange(8000) / 3000)
    found = distortion(fftd, x, ["unsteady_tone"], fs=8000)
    assert found["fundamental"]["frequency"] == pytest.approx(196.3, abs=0.005)


@pytest.mark.parametrize("options", [{"harmonics": None, "fundamental": 0.1}, {"weighting": "a", "fs": 8000}])
def test_options_without_effect(fftd, options):
    given = {name: value for name, value in {"harmonics": 3, **options}.items() if value}
    assert warning_codes(spectrum(fftd, tone(1000, 100), **given)) == ["option_unused"]


@pytest.mark.parametrize("x, options, code, remedy", [
    (tone(100, 10), {"harmonics": 10**9}, "bad_option", "1000"),
    (tone(100, 10), {"harmonics": 5, "fundamental": 50}, "bad_option", "give sample_rate"),
    (tone(100, 10) * 1j, {"harmonics": 5}, "bad_option", "real part"),
    (np.zeros(300000), {"harmonics": 1000}, "too_large", "fewer harmonics"),
])
def test_refusals(fftd, x, options, code, remedy):
    problem = fftd.post(*as_request("spectrum", x, **options)).json()
    assert problem["code"] == code and remedy in problem["detail"]
