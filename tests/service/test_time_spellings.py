"""How time is written: spellings of dates, dates in parts, day numbers, and which column is taken."""
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from clock_support import codes
from input_support import EPOCH_S, X, Y, decode, table

HOUR_S, DAY_S = 3600, 86400
YEAR_S = 365.25 * DAY_S
START = datetime(2023, 12, 30, 22, tzinfo=timezone.utc)
VALUES = X * 5


def moments(step_s, start=START, count=len(VALUES)):
    return [start + timedelta(seconds=step_s * i) for i in range(count)]


def check(fftd, header, cells, step_s, start=START, warnings=(), query=""):
    """`start` is None where the stamps tell no date."""
    values = VALUES[:len(cells)]
    body = table(f"{header},x", cells, values)
    decoded = decode(fftd, body, query)
    assert decoded.rate_hz == pytest.approx(1 / step_s, rel=1e-6)
    decoded.check({"x": values}, decoded.rate_hz, warnings)
    start_time = fftd.ok(f"/spectrogram?{query}", body).get("start_time")
    assert start_time == (start and pytest.approx(start.timestamp(), abs=1e-3))


@pytest.mark.parametrize("header, spelling", [
    ("time", "%Y%m%d:%H%M"), ("time", "%Y-%jT%H:%M:%S"), ("time", "%Y:%j:%H:%M:%S"), ("time", "%G-W%V-%uT%H:%M"),
    ("time", "%d/%b/%Y:%H:%M:%S +0000"), ("time", "%Y年%m月%d日 %H:%M"), ("time", "%H:%M:%S %d.%m.%Y"),
    ("time", "%Y-%m-%d %H.%M.%S"), ("time", "%a %b %d %Y %H:%M:%S GMT+0000 (UTC)"), ("time", "%Y-%m-%d %I\u202f%p"),
    ("time", "%Y-%m-%dT%H:%M+00[UTC]"), ("time", "%dth %B %Y %I:%M %P"), ("time", "%b %d %y %H:%M:%S:000"),
    ("year,doy,hour", "%Y,%j,%H"), ("Year,Day,hhmm", "%Y,%j,%H%M"), ("YY,MM,DD,hh,mm", "%y,%m,%d,%H,%M"),
    ("year,doy,hh,mm,ss", "%Y,%j,%H,%M,%S"), ("date,time", "%Y-%m-%d,%H%M"), ("Date,Hour", "%Y-%m-%d,%H:%M"),
    ("time,date", "%H:%M:%S,%Y-%m-%d"), ("year,month,day,time", "%Y,%b,%d,%H:%M:%S"),
])
def test_dates_pass_new_year(fftd, header, spelling):
    check(fftd, header, [each.strftime(spelling) for each in moments(HOUR_S)], HOUR_S)


@pytest.mark.parametrize("header, spelling", [
    ("Month,Day,Hour", "%m,%d,%H"), ("time", "%b %d %H:%M:%S"), ("Date/Time", "%m/%d  %H:%M:%S"), ("doy,hour", "%j,%H"),
])
@pytest.mark.parametrize("start", [START, datetime(2023, 2, 28), datetime(2024, 2, 28, 12), datetime(2024, 12, 31)])
def test_dates_with_no_year(fftd, header, spelling, start):
    check(fftd, header, [each.strftime(spelling) for each in moments(HOUR_S, start)], HOUR_S, None)


@pytest.mark.parametrize("header, spelling", [("week", "%G-W%V"), ("week", "%GW%V%u"), ("year,week", "%G,%V")])
def test_iso_weeks(fftd, header, spelling):
    monday = datetime(2020, 11, 2, tzinfo=timezone.utc)  # its year has 53 weeks
    check(fftd, header, [each.strftime(spelling) for each in moments(7 * DAY_S, monday)], 7 * DAY_S, monday)


@pytest.mark.parametrize("year", [2023, 1967])
@pytest.mark.parametrize("spelling", ["%b-%y", "%y-%b", "%m/%Y", "%B %Y", "%YM%m", "%Y年%m月", "%Y%m"])
def test_months(fftd, spelling, year):
    months = [datetime(year + i // 12, i % 12 + 1, 1, tzinfo=timezone.utc) for i in range(len(VALUES))]
    check(fftd, "Month", [each.strftime(spelling) for each in months], YEAR_S / 12, months[0])


@pytest.mark.parametrize("header, spelling, per_year", [
    ("period", "Q{1} {0}", 4), ("period", "{0}-H{1}", 2), ("year,quarter", "{0},{1}", 4),
])
def test_parts_of_a_year(fftd, header, spelling, per_year):
    cells = [spelling.format(2001 + i // per_year, i % per_year + 1) for i in range(len(VALUES))]
    check(fftd, header, cells, YEAR_S / per_year, datetime(2001, 1, 1, tzinfo=timezone.utc))


@pytest.mark.parametrize("spelling", ["%b-%d", "%d-%b"])
def test_a_number_beside_a_month_is_a_day_if_the_month_stays(fftd, spelling):
    check(fftd, "date", [each.strftime(spelling) for each in moments(DAY_S)], DAY_S, None)


@pytest.mark.parametrize("header, at_1970, warnings", [
    ("JD", 2440587.5, ()), ("MJD", 40587, ()), ("BJD_TDB", 2440587.5, ()), ("Modified Julian Date", 40587, ()),
    ("Julian Date", 2440587.5, {"assumed_time_unit"}), ("timestamp", 25569, {"assumed_time_unit"}),
    ("Date", 25569, {"assumed_time_unit"}), ("time", 719529, {"assumed_time_unit"}),
])
def test_day_numbers(fftd, header, at_1970, warnings):
    days = [at_1970 + each.timestamp() / DAY_S for each in moments(HOUR_S)]
    check(fftd, header, days, HOUR_S, warnings=warnings)


@pytest.mark.parametrize("first, step, step_s", [(113225, 1 / 24, HOUR_S), (0, 1 / 24, 1 / 24), (45352, 0.04, 0.04)])
def test_steps_tell_days_from_seconds(fftd, first, step, step_s):
    check(fftd, "time", [first + step * i for i in range(len(VALUES))], step_s, None, {"assumed_time_unit"})


@pytest.mark.parametrize("header, unit_s", [("Time (ps)", 1e-12), ("t [fs]", 1e-15), ("ms", 1e-3), ("time1_us", 1e-6)])
def test_small_units(fftd, header, unit_s):
    check(fftd, header, [2 * i for i in range(len(VALUES))], 2 * unit_s, None)


def test_a_column_named_ms_may_be_rough(fftd):
    check(fftd, "ms", [5 * i // 4 for i in range(len(VALUES))], 1 / 800, None)


@pytest.mark.parametrize("header, spell", [
    ("stamp.sec,stamp.nanosec", lambda t: f"{int(t.timestamp())},{t.microsecond * 1000}"),
    ("Date,Time,ms", lambda t: f"{t:%Y-%m-%d,%H:%M:%S},{t.microsecond // 1000}"),
])
def test_a_column_of_fractions(fftd, header, spell):
    check(fftd, header, [spell(each) for each in moments(0.125)], 0.125)


def test_a_duration_beside_the_time_is_a_channel(fftd):
    decode(fftd, table("ts,ms", range(EPOCH_S, EPOCH_S + 8), np.abs(X))).check({"ms": np.abs(X)})


@pytest.mark.parametrize("spelling, order", [("%d/%m/%y", "dmy"), ("%m/%d/%Y", "mdy"), ("%y/%m/%d", "ymd")])
def test_the_rows_settle_the_order_of_a_date(fftd, spelling, order):
    start = datetime(2011, 2, 3, tzinfo=timezone.utc)
    cells = [each.strftime(f"{spelling} %H:%M") for each in moments(3 * HOUR_S, start)]
    if order != "ymd":
        check(fftd, "date", cells, 3 * HOUR_S, start, {"assumed_date_order"})
    check(fftd, "date", cells, 3 * HOUR_S, start, query=f"date_order={order}")


def test_a_short_year_in_front(fftd):
    start = datetime(2024, 1, 30, tzinfo=timezone.utc)
    cells = [each.strftime("%y-%m-%d %H:%M") for each in moments(3 * HOUR_S, start)]
    check(fftd, "date", cells, 3 * HOUR_S, start, {"assumed_date_order"})


def test_one_day_in_an_open_order_has_no_start(fftd):
    check(fftd, "date", [f"01/02/2024 10:{i:02}" for i in range(8)], 60, None)
    check(fftd, "date", [f"01.02.2024 10:{i:02}" for i in range(8)], 60, datetime(2024, 2, 1, 10, tzinfo=timezone.utc))


@pytest.mark.parametrize("cells, query, why", [
    (["13/01/2024", "01/14/2024", "01/15/2024"], "", "neither"),
    (["01/13/2024", "01/14/2024", "01/15/2024"], "date_order=dmy", "do not all fit"),
    (["2024-01-01", "2024-01-02", "12:00:00"], "", "another kind"),
])
def test_dates_that_do_not_agree(fftd, cells, query, why):
    assert why in fftd.refused(f"/spectrum?{query}", table("date,x", cells, X), 422, "bad_time")["detail"]


@pytest.mark.parametrize("zone, hours_east, is_shared", [
    ("CST", -6, True), ("IST", 5.5, True), ("BST", 1, True), ("PDT", -7, False), ("CST+0800", 8, False),
    ("-03:30", -3.5, False),
])
def test_a_zone_name_that_is_shared_is_pointed_out(fftd, zone, hours_east, is_shared):
    cells = [f"{each + timedelta(hours=hours_east):%Y-%m-%d %H:%M:%S} {zone}" for each in moments(60)]
    check(fftd, "time", cells, 60, warnings={"assumed_time_zone"} if is_shared else ())


@pytest.mark.parametrize("spell, step_s, query, warnings", [
    (lambda i: f"{(58 + i) % 60}:30", 60, "time_unit=s", ()),
    (lambda i: f"{(22 + i) % 24}:30", HOUR_S, "", {"assumed_time_unit"}),
    (lambda i: f"{(58 + i) % 60}:00.5", 60, "", ()), (lambda i: f"{i // 2} days {i % 2 * 12}:00:00", DAY_S / 2, "", ()),
])
def test_times_of_day_and_durations(fftd, spell, step_s, query, warnings):
    first = 2 if query else 0
    check(fftd, "time", [spell(first + i) for i in range(8)], step_s, None, warnings, query)


def test_rows_with_no_stamp_share_the_time(fftd):
    cells = [each.isoformat() if i % 5 == 2 else "" for i, each in enumerate(moments(0.2))]
    check(fftd, "time", cells, 0.2, warnings={"missing_time"})


def test_epochs_are_time_wherever_they_stand(fftd):
    rows = [{"value": x, "clock": EPOCH_S + 60 * i} for i, x in enumerate(X)]
    decode(fftd, rows).check({"value": X}, 1 / 60, {"assumed_time"})


def test_the_end_of_each_interval_is_no_channel(fftd):
    starts = [EPOCH_S + 60 * i for i in range(8)]
    counter = [2e9 + 1e4 * i + y for i, y in enumerate(Y)]
    body = table("ts,x,closed,bytes", starts, X, [1000 * each + 59999 for each in starts], counter)
    assert [each["name"] for each in fftd.ok("/spectrum", body)["channels"]] == ["x", "bytes"]


def test_an_unnamed_column_that_rises_unevenly_is_pointed_out(fftd):
    assert "possible_time" in codes(fftd.ok("/spectrum", table("a,x", np.arange(40) ** 2, VALUES)))


def test_a_list_of_events_is_no_signal(fftd):
    events = EPOCH_S + np.random.default_rng(1).exponential(30, 100).cumsum()
    assert "event_times" in codes(fftd.ok("/spectrum", events))
    assert "event_times" in codes(fftd.ok("/spectrum", np.round(events * 1000)))
    assert "event_times" not in codes(fftd.ok("/spectrum", EPOCH_S + np.array(VALUES)))


RISING = list(range(10, 50))
UNEVEN = [i * i for i in RISING]


@pytest.mark.parametrize("header, column, query, names, rate_hz", [
    ("n,x", RISING, "", ["x"], 1), ("n,x", UNEVEN, "", ["x"], 1), (",x", UNEVEN, "", ["x"], 1),
    ("n,x", UNEVEN[:8], "", ["n", "x"], 1), ("a,x", [2 * i for i in RISING], "", ["x"], 0.5),
    ("a,x", [2 * i for i in RISING], "channel=a", ["a"], 1), ("a,x", RISING, "complex", ["samples"], 1),
    ("re,im", RISING, "", ["samples"], 1), ("a,x", RISING, "time_column=none", ["a", "x"], 1),
    ("a [ms],x", UNEVEN[:2], "time_column=A&time_unit=s", ["x"], 1 / 21),
    ("a,x", RISING, "time_column=1&time_unit=ms", ["x"], 1000), ("hours,x", UNEVEN, "", ["hours", "x"], 1),
    ("a,x", [EPOCH_S - 2 * i for i in RISING], "", ["x"], 0.5), ("X (s),x", [2 * i for i in RISING], "", ["x"], 0.5),
    ("a,x", [20240101 + i for i in range(8)], "", ["x"], 1 / DAY_S),
    ("# fs = 9 Hz\na,x", [2 * i for i in RISING], "", ["x"], 9), ("a,x\nms,V", RISING, "", ["x"], 1000),
    ("year,x", [2000 + i / 4 for i in RISING], "", ["x"], 4 / YEAR_S), ("month,x", RISING, "", ["x"], 12 / YEAR_S),
    ("uptime,x", RISING, "", ["x"], 1), ("时间（ms）,x", RISING, "", ["x"], 1000), ("T (mS),x", RISING, "", ["x"], 1000),
])
def test_what_a_first_column_is_taken_for(fftd, header, column, query, names, rate_hz):
    reply = fftd.ok(f"/spectrum?{query}", table(header, column, VALUES))
    assert [each["name"] for each in reply["channels"]] == names
    assert reply["sample_rate"] == pytest.approx(rate_hz)


def test_a_clock_that_runs_outranks_a_month_and_a_day(fftd):
    reply = fftd.ok("/spectrum", table("month,day,time_ms,x", [5] * 40, [31] * 40, RISING, VALUES))
    assert reply["sample_rate"] == 1000


def test_a_time_that_goes_up_and_down_alone_is_the_measurement(fftd):
    decode(fftd, table("time", np.abs(X))).check({"time": np.abs(X)})


@pytest.mark.parametrize("name", ["when", "9"])
def test_a_time_column_that_is_not_there(fftd, name):
    problem = fftd.refused(f"/spectrum?time_column={name}", table("a,x", RISING, VALUES), 400, "bad_option")
    assert problem["option"] == "time_column"
