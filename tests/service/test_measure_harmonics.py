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


def timed(fftd, time, x, **options):
    query = "&".join(f"{name}={value}" for name, value in {"gaps": "fit", "harmonics": 5, **options}.items())
    return fftd.ok(f"/spectrum?time_unit=s&max_points=1&{query}", {"time": time.tolist(), "x": x.tolist()})


@pytest.mark.parametrize("kind", ["random", "holes", "weekends", "bursts"])
@pytest.mark.parametrize("levels", [(1, 0.05, 0.02), (0.1, 1, 0.5)])
def test_samples_at_their_own_times(fftd, kind, levels):
    rng = np.random.default_rng(1)
    grid = np.arange(4000) / 100
    time = {"random": np.sort(rng.uniform(0, 40, 2000)), "holes": grid[rng.random(4000) < 0.4],
            "weekends": grid[grid % 7 < 5], "bursts": grid[grid % 15 < 4]}[kind]
    noise = rng.normal(0, 1e-4, len(time)) + 1e-3 * np.cos(2 * np.pi * 23.456 * time)
    x = 3 + noise + sum(level * np.cos(2 * np.pi * 2.037 * k * time + k) for k, level in enumerate(levels, 1))
    reply = timed(fftd, time, x)
    found = only_channel(reply)["distortion"]
    assert found["fundamental"] == pytest.approx({"frequency": 2.037, "value": levels[0]}, rel=1e-3)
    assert found["thd"] == pytest.approx(np.hypot(*levels[1:]) / levels[0], rel=3e-3)
    assert found["snr_db"] == pytest.approx(10 * np.log10(levels[0]**2 / 2 / noise.var()), abs=0.1)
    assert not {"unsteady_tone", "harmonics_unresolved"} & set(warning_codes(reply))


def test_gaps_in_step_with_the_cycle_hide_harmonics(fftd):
    time = np.arange(4000) / 100
    time = time[time % 1 < 0.7]
    reply = timed(fftd, time, np.cos(2 * np.pi * time) + np.random.default_rng(1).normal(0, 0.01, len(time)))
    found = only_channel(reply)["distortion"]
    assert found["fundamental"] == pytest.approx({"frequency": 1, "value": 1}, abs=2e-3)
    assert len(found["harmonics"]) < 4 and "harmonics_unresolved" in warning_codes(reply)


@pytest.mark.parametrize("path", ["/cross?", "/spectrum?envelope=5,40&"])
def test_what_needs_a_grid_gets_one_from_auto(fftd, path):
    time = np.arange(4000) / 100
    time = time[np.random.default_rng(1).random(4000) < 0.7]
    body = {"time": time.tolist(), "x": np.cos(120 * time).tolist(), "y": np.sin(120 * time).tolist()}
    assert "fit" not in [choice["value"] for choice in fftd.ok(path + "time_unit=s&auto", body)["chosen"]]
    assert fftd.refused(path + "time_unit=s&gaps=fit", body, 400, "bad_option")["option"] == "gaps"
