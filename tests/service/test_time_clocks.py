"""Clocks that are rough, jump, or differ between channels."""
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from clock_support import check_tone, codes, follow, log, tone, warning
from input_support import EPOCH_S

ROWS = np.arange(1200)


def spectrum(fftd, body, query=""):
    return fftd.ok(f"/spectrum?max_points=2&{query}".rstrip("&"), body)


def check_whole(reply, rate_hz, expected_codes=(), n=len(ROWS)):
    assert (reply["n"], reply["sample_rate"]) == (n, pytest.approx(rate_hz, rel=2e-4))
    assert codes(reply) == list(expected_codes)
    check_tone(reply, 0.3 * rate_hz)


@pytest.mark.parametrize("rate_hz", [128, 416, 800, 990, 1010, 1600, 5000])
def test_whole_milliseconds_are_even_samples(fftd, rate_hz):
    check_whole(spectrum(fftd, log("millis,x", ROWS * 1000 // rate_hz, tone(0.3, ROWS))), rate_hz)


def test_times_with_too_few_digits(fftd):
    stamps = [f"{0.01 + i * 2e-8:.6g}" for i in ROWS]
    check_whole(spectrum(fftd, log("Time (s),x", stamps, tone(0.3, ROWS))), 5e7)


def test_rounded_stamps_may_have_gaps_too(fftd):
    kept = ROWS[(ROWS < 100) | (ROWS >= 103) & (ROWS < 1100) | (ROWS >= 1140)]
    reply = spectrum(fftd, log("millis,x", kept * 5 // 4, tone(0.3, kept)))
    check_whole(reply, 800, ["gaps_filled"])
    assert reply["channels"][0]["filled"] == 43


@pytest.mark.parametrize("skipped", [[600], [400, 800], [100, 150, 900, 1000], ROWS[9:-1:10]])
def test_skipped_seconds_are_gaps(fftd, skipped):
    kept = np.setdiff1d(ROWS, skipped)
    reply = spectrum(fftd, log("ts,x", EPOCH_S + kept, tone(0.05, kept)))
    assert (reply["sample_rate"], reply["channels"][0]["filled"]) == (1, len(skipped))


def test_sundays_are_gaps_whatever_the_data(fftd):
    days = [day for day in (datetime(2024, 1, 1) + timedelta(days=i) for i in range(209)) if day.weekday() < 6]
    reply = spectrum(fftd, log("date,x", [f"{day:%F}" for day in days], tone(0.3, range(len(days)))))
    assert (reply["n"], reply["sample_rate"]) == (209, 1 / 86400)


@pytest.mark.parametrize("stamps_ms", [ROWS // 3 * 15, ROWS // 8 * 40 + ROWS % 8 * 0.1, ROWS // 200 * 1000])
def test_repeats_and_bursts_get_the_mean_rate(fftd, stamps_ms):
    reply = spectrum(fftd, log("time_ms,x", stamps_ms, tone(0.3, ROWS)))
    assert (reply["n"], codes(reply)) == (1200, ["rough_time"])
    assert reply["sample_rate"] == pytest.approx(200, rel=1e-3)
    check_tone(reply, 60)


def test_repeats_get_a_stated_rate(fftd):
    reply = spectrum(fftd, "# Sample Rate = 203 Hz\n" + log("time_ms,x", ROWS // 3 * 15, tone(0.3, ROWS)))
    check_whole(reply, 203, ["rough_time"])
    assert reply["sample_rate_source"] == "header"


def test_a_break_among_bursts_is_a_gap(fftd):
    kept = ROWS[(ROWS < 60) | (ROWS >= 120)]
    reply = spectrum(fftd, log("time_ms,x", kept // 4 * 20, tone(0.3, kept)))
    check_whole(reply, 200, ["rough_time", "gaps_filled"])


def test_bursts_that_are_true_keep_their_times(fftd):
    times = (ROWS // 8 * 40 + ROWS % 8) / 1000
    reply, options = follow(fftd, "/spectrum", log("time_s,x", times, tone(110, times)))
    assert options["gaps"] == "fit"
    check_tone(reply, 110)


@pytest.mark.parametrize("is_true, advice", [(False, {"timing": "even"}), (True, {"gaps": "fit"})])
def test_the_data_shows_whether_jitter_is_true(fftd, is_true, advice):
    stamps = ROWS + np.random.default_rng(2).uniform(-0.4, 0.4, len(ROWS))
    body = log("time_s,x", stamps, tone(0.3, stamps if is_true else ROWS))
    reply, options = follow(fftd, "/spectrum", body)
    assert options == advice
    check_tone(reply, 0.3)
    auto = spectrum(fftd, body, "auto")
    assert advice.items() <= {each["option"]: each["value"] for each in auto["chosen"]}.items()
    check_tone(auto, 0.3)


def test_timing_can_be_said_outright(fftd):
    body = log("time_s,x", [0, 0, 1, 1, 2, 2, 3, 3], [1, 3, 5, 7, 0, 2, 8, 8])
    assert "group_by" in fftd.refused("/spectrum", body, 422, "bad_time")["detail"]
    assert spectrum(fftd, body, "timing=even")["n"] == 8
    exact = fftd.ok("/fft?timing=exact", body)
    assert np.fft.ifft(np.array(exact["re"]) + 1j * np.array(exact["im"])) == pytest.approx([2, 6, 1, 8])
    assert codes(exact) == ["duplicate_rows"]


@pytest.mark.parametrize("name, unit_s, wrap", [
    ("millis", 1e-3, lambda ticks: (ticks + 60000) % 2**16), ("micros", 1e-6, lambda ticks: (ticks - 9000) % 2**32),
    ("time_us", 1e-6, lambda ticks: (ticks + 2**32 - 9000) % 2**32 - 2**31), ("time_s", 1, lambda ticks: ticks % 86400),
])
def test_a_clock_that_wraps(fftd, name, unit_s, wrap):
    body = log(f"{name},x", wrap(ROWS * 125), tone(0.3, ROWS))
    check_whole(spectrum(fftd, body), 1 / (125 * unit_s), ["clock_wrapped"])


@pytest.mark.parametrize("stamps", [ROWS % 600, np.where(ROWS < 700, ROWS + 100, ROWS - 700 + 0.3)])
def test_series_end_to_end_are_not_joined(fftd, stamps):
    problem = fftd.refused("/spectrum", log("time_s,x", stamps, tone(0.123, ROWS)), 422, "bad_time")
    assert "sample_rate" not in problem["detail"] and problem["index"] in (600, 700)


@pytest.mark.parametrize("step_s", [60, 900, 3600])
@pytest.mark.parametrize("zone, day", [
    ("Europe/Berlin", "2023-10-29"), ("Europe/London", "2024-03-31"), ("America/Chicago", "2024-03-10"),
    ("America/Chicago", "2023-11-05"), ("Australia/Sydney", "2023-10-01"),
])
def test_daylight_saving(fftd, zone, day, step_s):
    start_s = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).timestamp() - 300 * step_s
    stamps = [f"{datetime.fromtimestamp(start_s + step_s * i, ZoneInfo(zone)):%F %R}" for i in ROWS]
    check_whole(spectrum(fftd, log("time,x", stamps, tone(0.3, ROWS))), 1 / step_s, ["daylight_saving"])


@pytest.mark.parametrize("lost, spelling", [("2024-03-27 02", "%F %R"), ("2024-03-31 02", "%FT%RZ")])
def test_another_lost_hour_is_a_gap(fftd, lost, spelling):
    hours = [datetime(2024, 3, 20) + timedelta(hours=i) for i in range(400)]
    stamps = [hour.strftime(spelling) for hour in hours if f"{hour:%F %H}" != lost]
    assert spectrum(fftd, log("time,x", stamps, tone(0.01, range(399))))["channels"][0]["filled"] == 1


def test_a_typical_year(fftd):
    hours = [datetime(2023, 1, 20) + timedelta(hours=int(i)) for i in ROWS]
    stamps = [f"{hour.replace(year=(2018, 2008, 2013)[hour.month - 1]):%Y%m%d:%H%M}" for hour in hours]
    check_whole(spectrum(fftd, log("time,x", stamps, tone(0.3, ROWS))), 1 / 3600, ["typical_year"])


@pytest.mark.parametrize("order, expected_codes", [
    (np.roll(ROWS, 500), ["sorted"]), (np.random.default_rng(4).permutation(ROWS), ["sorted"]),
    (np.r_[ROWS[:700], ROWS[600:]], ["sorted", "duplicate_rows"]), (np.sort(np.r_[ROWS, 5, 77]), ["duplicate_rows"]),
    (np.roll(ROWS, 500)[::-1], ["reversed", "sorted"]),
])
def test_rows_out_of_order_or_sent_twice(fftd, order, expected_codes):
    check_whole(spectrum(fftd, log("ts,x", EPOCH_S + order, tone(0.3, order))), 1, expected_codes)


def test_blocks_of_repeated_stamps_are_sorted_whole(fftd):
    order = np.roll(ROWS, 600)
    check_whole(spectrum(fftd, log("millis,x", order // 2, tone(0.3, order))), 2000, ["sorted"])


def test_a_slow_column_keeps_its_level(fftd):
    slow = np.where(ROWS % 10 == 0, 20 + tone(3.5, ROWS / 100, 2), np.nan)
    body = log("time_s,fast,slow", ROWS / 100, tone(30, ROWS / 100), slow)
    reply = spectrum(fftd, body)
    assert {"own_times", "resampled"} <= set(codes(reply)) and reply["sample_rate"] == 100
    check_tone(reply, 30)
    check_tone(reply, 3.5, 2, channel=1)
    alone = spectrum(fftd, body, "channel=slow")
    assert (alone["n"], alone["sample_rate"]) == (120, 10)


def series(name, times_s, values):
    return {"target": name, "datapoints": list(zip(values.tolist(), (EPOCH_S + times_s).tolist()))}


@pytest.mark.parametrize("brief", [ROWS[:1], ROWS[:100], ROWS[-100:] + 5000, ROWS[:100] / 4])
@pytest.mark.parametrize("query", ["", "auto"])
def test_a_short_series_never_fails_the_others(fftd, brief, query):
    reply = spectrum(fftd, [series("brief", brief, tone(0.1, brief)), series("steady", ROWS, tone(0.3, ROWS))], query)
    check_whole(reply, 1, ["skipped_series"])
    assert "brief" in warning(reply, "skipped_series")["detail"] and len(reply["channels"]) == 1


def test_a_scattered_series_is_skipped_until_it_is_fitted(fftd):
    scattered = np.flatnonzero(np.random.default_rng(5).random(1200) < 0.3)
    body = log("time_s,full,rare", ROWS, tone(0.3, ROWS), np.where(np.isin(ROWS, scattered), tone(0.2, ROWS), np.nan))
    assert warning(spectrum(fftd, body), "skipped_series")["try"] == {"gaps": "fit"}
    check_tone(spectrum(fftd, body, "auto"), 0.2, channel=1)


@pytest.mark.parametrize("header, stamps, rate, is_conflict", [
    ("time_s", ROWS / 100, 100.5, False), ("time_s", ROWS / 100, 102, True), ("time", ROWS, 100, False),
    ("millis", ROWS * 5 // 4, 1000, True), ("millis", ROWS * 5 // 4, 800, False), ("time_s", ROWS**2, 3, False),
])
def test_a_rate_that_contradicts_the_stamps(fftd, header, stamps, rate, is_conflict):
    reply = spectrum(fftd, log(f"{header},x", stamps, tone(0.3, ROWS)), f"sample_rate={rate}")
    assert (reply["sample_rate"], "rate_conflict" in codes(reply)) == (rate, is_conflict)
