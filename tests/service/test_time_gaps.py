"""Stretches, filling and resampling beside NumPy and SciPy, and the advice that goes with gaps."""
import re

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from clock_support import check_tone, follow, log, tone, warning
from input_support import EPOCH_S

ROWS = np.arange(1000)
NOISE = np.random.default_rng(1).normal(size=len(ROWS))


def samples(fftd, body, query):
    """What /fft was given, and its rate."""
    reply = fftd.ok(f"/fft?length=exact&{query}", body)
    return np.fft.ifft(np.array(reply["re"]) + 1j * np.array(reply["im"])).real, reply.get("sample_rate")


@pytest.mark.parametrize("query, rows", [
    ("t_min=1&t_max=2.5", slice(100, 250)), ("t_min=-1", slice(900, None)), ("t_max=-0.07", slice(0, 993)),
    ("t_min=-99&t_max=1e9", slice(None)), ("t_min=0.295&t_max=500ms", slice(30, 50)),
    ("t_min=-3&t_max=-2", slice(700, 800)),
])
def test_a_stretch_in_seconds(fftd, query, rows):
    stamped = log("time_s,x", 7 + ROWS / 100, NOISE)
    for body, rate in (NOISE, "&fs=100"), (stamped, ""), (NOISE.tobytes(), "&fs=100&dtype=f64"):
        assert samples(fftd, body, query + rate)[0] == pytest.approx(NOISE[rows])


@pytest.mark.parametrize("rate", ["", "&fs=1"])
def test_a_stretch_between_dates(fftd, rate):
    body = log("ts,x", EPOCH_S + ROWS, NOISE)
    query = f"t_min=2023-11-14T22:15:00Z&t_max=2023-11-14T23:20%2B01:00{rate}"
    assert samples(fftd, body, query)[0] == pytest.approx(NOISE[100:400])
    assert fftd.ok(f"/spectrogram?{query}", body)["start_time"] == EPOCH_S + 100


def test_a_stretch_of_months(fftd):
    body = log("month,x", [f"{2000 + i // 12}-{i % 12 + 1:02}" for i in range(120)], NOISE)
    assert samples(fftd, body, "t_min=2003-03&t_max=2007-09-01")[0] == pytest.approx(NOISE[38:92])


def test_a_stretch_leaves_faults_outside_it_behind(fftd):
    times = np.r_[ROWS[:500], 9000 + 3 * ROWS[:500]]
    values, rate_hz = samples(fftd, log("time_s,x", times, np.where(ROWS == 3, np.nan, NOISE)), "t_min=-300")
    assert (values, rate_hz) == (pytest.approx(NOISE[900:]), pytest.approx(1 / 3))


@pytest.mark.parametrize("query, status, code", [
    ("t_min=soon", 400, "bad_option"), ("t_min=2024-01-01", 400, "bad_option"), ("t_min=5&t_max=5", 400, "bad_option"),
    ("t_min=01/02/2024", 400, "bad_option"), ("t_min=1000", 422, "no_samples"), ("t_max=0", 422, "no_samples"),
    ("resample=3", 400, "bad_option"), ("fs=1&resample=1e-9", 400, "bad_option"),
    ("fs=1&resample=1e300", 413, "too_large"), ("gaps=fit&fs=2&resample=1", 400, "bad_option"),
])
def test_options_that_cannot_be_met(fftd, query, status, code):
    fftd.refused(f"/spectrum?{query}", NOISE, status, code)


def test_other_routes_say_what_to_use_for_a_fit(fftd):
    assert "/spectrum" in fftd.refused("/spectrogram?gaps=fit", NOISE, 400, "bad_option")["detail"]


def test_hold_repeats_the_last_value(fftd):
    assert samples(fftd, [None, 2, None, None, 5, None, None, None], "gaps=hold")[0] == pytest.approx([2] * 4 + [5] * 4)
    stamped = log("time_s,x", [0, 1, 4, 5], [3, 1, 4, 2])
    assert samples(fftd, stamped, "gaps=hold")[0] == pytest.approx([3, 1, 1, 1, 4, 2])


@pytest.mark.parametrize("period_s, on_s", [(3600, 600), (100 * np.pi, 100)])
def test_a_log_of_changes(fftd, period_s, on_s):
    rows = np.arange(121)
    reply = fftd.ok("/spectrum?gaps=hold", log("time_s,x", rows // 2 * period_s + rows % 2 * on_s, 1 - rows % 2))
    check_tone(reply, 1 / period_s, 2 / np.pi * np.sin(np.pi * on_s / period_s), tolerance=0.005)


@pytest.mark.parametrize("kept", [[0, 3], [0, 1, 3], [0, 2, 3, 5], np.r_[0, ROWS[1:99][NOISE[1:99] < 0.6], 99]])
def test_cubic_is_scipys_spline(fftd, kept):
    rows = np.arange(kept[-1] + 1)
    body = [NOISE[row] if row in kept else None for row in rows]
    assert samples(fftd, body, "gaps=cubic")[0] == pytest.approx(CubicSpline(kept, NOISE[kept])(rows), abs=1e-12)


def test_cubic_follows_jittered_times(fftd):
    times = np.r_[0, ROWS[1:-1] + 0.3 * np.sin(ROWS[1:-1] ** 2), ROWS[-1]]
    values, _ = samples(fftd, log("time_s,x", times, NOISE), "gaps=cubic&timing=exact")
    assert values == pytest.approx(CubicSpline(times, NOISE)(ROWS), abs=1e-9)


@pytest.mark.parametrize("rate_hz", [250, 441, 1000, 2500])
def test_resampling_keeps_tones_and_makes_no_aliases(fftd, rate_hz):
    times = np.arange(4000) / 1000
    above = tone(rate_hz / 2 + 3, times, 5) if rate_hz < 1000 else 0
    values, new_rate_hz = samples(fftd, 1e6 + tone(110, times) + above, f"fs=1000&resample={rate_hz}")
    assert (len(values), new_rate_hz) == (4 * rate_hz, rate_hz)
    inner = slice(rate_hz // 2, -rate_hz // 2)
    assert values[inner] - 1e6 == pytest.approx(tone(110, np.arange(len(values)) / rate_hz)[inner], abs=3e-4)


def with_gaps(values, is_lost):
    return [None if lost else value for value, lost in zip(values.tolist(), is_lost)]


@pytest.mark.parametrize("frequency, is_lost", [
    (0.3, NOISE > 0.6), (0.05, (ROWS > 400) & (ROWS < 520)), (0.2, ROWS % 4 == 1),
])
@pytest.mark.parametrize("gaps", ["linear", "zero"])
def test_the_warning_tells_how_much_a_peak_is_lowered(fftd, frequency, is_lost, gaps):
    reply = fftd.ok(f"/spectrum?gaps={gaps}", with_gaps(tone(frequency, ROWS), is_lost))
    told_percent = float(re.search(r"by about (\S+) %", warning(reply, "gaps_filled")["detail"])[1])
    assert told_percent / 100 == pytest.approx(1 - reply["channels"][0]["peaks"][0]["value"], abs=0.02)


@pytest.mark.parametrize("frequency, is_lost", [(0.01, NOISE > 0.6), (0.3, ROWS % 200 == 7)])
def test_harmless_gaps_get_no_advice(fftd, frequency, is_lost):
    reply = fftd.ok("/spectrum", with_gaps(tone(frequency, ROWS), is_lost))
    assert "try" not in warning(reply, "gaps_filled")
    check_tone(reply, frequency)


def test_a_route_that_cannot_fit_advises_its_best(fftd):
    body = with_gaps(tone(0.18, ROWS), ROWS % 4 == 1)
    assert warning(fftd.ok("/spectrogram", body), "lowered_peak")["try"] == {"gaps": "cubic"}
    assert follow(fftd, "/spectrogram", body)[1] == {"gaps": "cubic"}
    long_gap = fftd.ok("/spectrogram", with_gaps(tone(0.18, ROWS), abs(ROWS - 500) < 100))
    assert "try" not in warning(long_gap, "lowered_peak")


@pytest.mark.parametrize("route", ["/spectrum", "/spectrogram"])
def test_stray_stamps_are_cut_off(fftd, route):
    body = log("ts,x", np.r_[0, 1, EPOCH_S + ROWS[2:]], tone(0.3, ROWS))
    assert set(fftd.refused(route, body, 422, "missing_sample")["try"]) == {"t_min", "t_max"}
    assert follow(fftd, route, body)[0]["n"] == fftd.ok(f"{route}?auto", body)["n"] == 998


def test_sparse_samples_are_refused_with_advice(fftd):
    body = with_gaps(tone(0.3, ROWS), NOISE > -0.7)
    assert fftd.refused("/spectrum", body, 422, "missing_sample")["try"] == {"gaps": "fit"}
    assert fftd.refused("/spectrogram", body, 422, "missing_sample")["try"] == {"gaps": "hold"}
    reply = fftd.ok("/spectrum?auto", body)
    assert (reply["n"], reply["sample_rate"]) == (np.sum(NOISE <= -0.7), 1)
    check_tone(reply, 0.3)


def test_a_range_beyond_the_mean_rate_needs_a_fit(fftd):
    times = np.sort(np.random.default_rng(7).uniform(0, 300, 200))
    reply, _ = follow(fftd, "/spectrum", log("time_s,x", times, tone(1.64, times)), f_max=3)
    check_tone(reply, 1.64)
    assert reply["sample_rate"] == pytest.approx(199 / np.ptp(times))


def test_complex_samples_with_gaps(fftd):
    turning = np.exp(-2j * np.pi * 0.3 * ROWS)
    body = {"re": with_gaps(turning.real, NOISE > 1), "im": with_gaps(turning.imag, NOISE < -1)}
    reply, _ = follow(fftd, "/spectrum", body)
    assert reply["n"] == np.sum(abs(NOISE) <= 1)
    check_tone(reply, -0.3)


@pytest.mark.parametrize("seed", range(40))
def test_auto_finds_the_levels_whatever_the_gaps_and_jitter(fftd, seed):
    dice = np.random.default_rng(seed)
    rows = np.arange(dice.choice([400, 1500, 5000]))
    jittered = rows + dice.uniform(-1, 1, len(rows)) * dice.uniform(0, 0.35)
    stamps, times = [(rows, rows), (jittered, jittered), (jittered, rows)][seed % 3]
    share = dice.uniform(0, 0.3)
    patterns = [dice.random(len(rows)) > share, abs(rows / len(rows) - 0.4) > share / 2, rows % 50 >= 50 * share]
    kept = patterns[dice.integers(3)]
    frequencies, amplitudes = dice.uniform([0.02, 0.16, 0.3], [0.12, 0.26, 0.42]), dice.uniform(0.5, 2, 3)
    values = sum(map(tone, frequencies, [times] * 3, amplitudes)) + dice.normal(0, 0.02, len(rows))
    body = log("time_s,x", stamps[kept], values[kept])
    for reply, tolerance in (fftd.ok("/spectrum?auto", body), 0.05), (follow(fftd, "/spectrum", body)[0], 0.07):
        peaks = sorted(reply["channels"][0]["peaks"][:3], key=lambda peak: peak["frequency"])
        assert [peak["frequency"] for peak in peaks] == pytest.approx(frequencies, abs=1e-3)
        assert [peak["value"] for peak in peaks] == pytest.approx(amplitudes, rel=tolerance)


def test_complex_parts_with_a_clock_each_cannot_be_fitted(fftd):
    body = [{"target": name, "datapoints": [[NOISE[i], EPOCH_S + i] for i in range(count)]}
            for name, count in (("a", 40), ("b", 30))]
    assert fftd.refused("/spectrum?complex&gaps=fit", body, 400, "bad_option")["option"] == "gaps"
