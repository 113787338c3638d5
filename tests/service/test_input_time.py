"""Time columns: units, spellings, order, jitter and dropouts."""
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from input_support import EPOCH_S, X, Y, decode, table

DAY_S = 86400
YEAR_S = 365.25 * DAY_S
START = datetime.fromtimestamp(EPOCH_S, timezone.utc)
STEPS = range(len(X))


def start_of(fftd, body):
    return fftd.ok("/spectrogram", body).get("start_time")


@pytest.mark.parametrize("name, unit_s", [
    ("Time (s)", 1), ("time_ms", 1e-3), ("t [µs]", 1e-6), ("timeNs", 1e-9), ("Time (min)", 60), ("hours", 3600),
    ("Zeit/s", 1), ("elapsed days", DAY_S), ("millis", 1e-3),
])
def test_the_header_gives_the_unit(fftd, name, unit_s):
    decode(fftd, table(f"x,{name}", X, [5 * i for i in STEPS])).check({"x": X}, 1 / (5 * unit_s))


def test_the_options_come_first(fftd):
    decode(fftd, table("time,x", STEPS, X)).check({"x": X}, 1, {"assumed_time_unit"})
    decode(fftd, table("Time (s),x", STEPS, X), "time_unit=h").check({"x": X}, 1 / 3600)
    decode(fftd, table("x,when", X, STEPS), "time_column=when&time_unit=ms").check({"x": X}, 1000)
    overridden = decode(fftd, table("Time (s),x", STEPS, X), "fs=50")
    assert overridden.check({"x": X}, 50, {"rate_conflict"}).rate_source == "option"


@pytest.mark.parametrize("name", ["response_time", "T", "cpu time (ms)"])
def test_a_measurement_is_not_taken_for_time(fftd, name):
    decode(fftd, table(f"{name},y", X, Y)).check({name: X, "y": Y})


@pytest.mark.parametrize("per_s, step", [(1, 15), (10**3, 20), (10**6, 125), (10**9, 100), (10**9, 1)])
def test_epochs_keep_their_step(fftd, per_s, step):
    times = [EPOCH_S * per_s + 7 + step * i for i in STEPS]
    for body in table("ts,x", times, X), {"ts": times, "x": X}, [{"ts": str(t), "x": x} for t, x in zip(times, X)]:
        decode(fftd, body).check({"x": X}, per_s / step)
        assert start_of(fftd, body) == pytest.approx(times[0] / per_s, abs=1e-6)


def test_fractions_of_an_epoch_keep_their_step(fftd):
    decode(fftd, table("ts,x", [f"{EPOCH_S}.{100 * i:09}" for i in STEPS], X)).check({"x": X}, 1e7)


@pytest.mark.parametrize("spelling", [
    "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f+00:00", "%Y/%m/%d %H:%M:%S", "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d/%m/%Y %H:%M:%S", "%d-%b-%Y %H:%M:%S",
    '"%a, %d %b %Y %H:%M:%S GMT"', '"%B %d, %Y %H:%M:%S"', "%a %b %d %H:%M:%S UTC %Y",
])
def test_date_spellings(fftd, spelling):
    body = table("date,x", [(START + timedelta(minutes=45 * i)).strftime(spelling) for i in STEPS], X)
    decode(fftd, body).check({"x": X}, 1 / 2700)
    assert start_of(fftd, body) == EPOCH_S


def test_offsets_are_honoured_as_the_clocks_go_back(fftd):
    zones = [timezone(timedelta(hours=2 if i < 4 else 1)) for i in STEPS]
    body = table("when,x", [(START + timedelta(minutes=20 * i)).astimezone(zones[i]).isoformat() for i in STEPS], X)
    decode(fftd, body).check({"x": X}, 1 / 1200)
    assert start_of(fftd, body) == EPOCH_S


@pytest.mark.parametrize("header, spelling", [
    ("Date,Time", "%Y-%m-%d,%H:%M:%S"), ("year,month,day,hour,minute", "%Y,%m,%d,%H,%M"), ("Time", "%H:%M:%S"),
    ("date,time", "%Y%m%d,%H:%M:%S"),
])
def test_time_in_parts_passes_midnight(fftd, header, spelling):
    times = [(START + timedelta(minutes=30 * i)).strftime(spelling) for i in STEPS]
    decode(fftd, table(f"{header},x", times, X)).check({"x": X}, 1 / 1800)


@pytest.mark.parametrize("header, times, step_s", [
    ("date", [f"2023-{i + 1:02}-01" for i in STEPS], YEAR_S / 12),
    ("month", [f"2023-{i + 1:02}" for i in STEPS], YEAR_S / 12),
    ("date", [f"2024-{i + 1:02}-{day}" for i, day in enumerate([31, 29, 31, 30, 31, 30, 31, 31])], YEAR_S / 12),
    ("period", [f"{2020 + i // 4}Q{i % 4 + 1}" for i in STEPS], YEAR_S / 4),
    ("year", [1990 + i for i in STEPS], YEAR_S), ("date", [f"{1990 + i}-01-01" for i in STEPS], YEAR_S),
    ("year,month", [f"2001,{i + 1}" for i in STEPS], YEAR_S / 12),
    ("date", [(START + timedelta(days=7 * i)).strftime("%Y%m%d") for i in STEPS], 7 * DAY_S),
])
def test_calendar_steps_are_even(fftd, header, times, step_s):
    decode(fftd, table(f"{header},x", times, X)).check({"x": X}, 1 / step_s)


def test_day_and_month_either_way_round_name_the_option(fftd):
    body = table("date,x", [f"{i + 1:02}/01/2024" for i in STEPS], X)
    assert fftd.refused("/spectrum", body, 422, "bad_time")["option"] == "date_order"
    decode(fftd, body, "date_order=dmy").check({"x": X}, 1 / DAY_S)
    decode(fftd, body, "date_order=mdy").check({"x": X}, 12 / YEAR_S)


def test_an_unknown_spelling_of_time_is_pointed_out(fftd):
    reply = fftd.ok("/spectrum", table("Month,x", ["24/I", "24/II", "24/III"], X))
    assert reply["sample_rate_source"] == "default" and "sample_rate" in reply["warnings"][0]["detail"]


def test_newest_first_is_reversed(fftd):
    body = table("ts,x", [EPOCH_S + i for i in STEPS][::-1], X[::-1])
    decode(fftd, body).check({"x": X}, 1, {"reversed"})
    assert start_of(fftd, body) == EPOCH_S


@pytest.mark.parametrize("fourth", [2, 1, "", "2024-02-30"])
def test_a_bad_time_names_its_row(fftd, fourth):
    times = [f"2024-02-{day:02}" if isinstance(day, int) else day for day in (1, 2, 3, fourth, 5, 6, 7, 8)]
    problem = fftd.refused("/spectrum", table("date,x", times, X), 422, "bad_time")
    assert (problem["index"], problem["line"]) == (3, 5)


def test_missing_rows_are_gaps(fftd):
    body = table("t_s,x", [0, 1, 2, 5, 6, 7], [4, 2, 1, 7, 0, 3])
    assert decode(fftd, body).check({"x": [4, 2, 1, 3, 5, 7, 0, 3]}, 1, {"gaps_filled"}).filled == {"x": 2}
    assert fftd.refused("/fft", body, 422, "missing_sample")["index"] == 3
    decode(fftd, body, "fs=1").check({"x": [4, 2, 1, 7, 0, 3]}, 1, {"uneven_time"})


def test_a_stray_time_is_refused_before_its_grid_is_allocated(fftd):
    assert fftd.refused("/spectrum", table("t_s,x", [0, 1, 2, 3, 1e15], X), 422, "missing_sample")["index"] == 4


def test_rounded_times_give_the_step_over_the_whole_span(fftd):
    reply = fftd.ok("/spectrum", table("t_s,x", [f"{i / 300:.4f}" for i in range(3001)], X * 400))
    assert (reply["n"], reply["sample_rate"], "warnings" in reply) == (3001, 300, False)


@pytest.mark.parametrize("jitter, warnings", [(0.03, []), (0.3, ["resampled"])])
def test_jitter(fftd, jitter, warnings):
    times = np.arange(2000) + np.random.default_rng(3).uniform(-jitter, jitter, 2000)
    reply = fftd.ok("/spectrum", {"time_s": times, "x": 2 * np.sin(2 * np.pi * times / 50)})
    peak = reply["channels"][0]["peaks"][0]
    assert (peak["period"], peak["value"]) == (pytest.approx(50, rel=1e-3), pytest.approx(2, rel=5e-3))
    assert [warning["code"] for warning in reply.get("warnings", [])] == warnings
