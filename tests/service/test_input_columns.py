"""What the columns are, in any format: series of a long table, marks, events, counters and clocks."""
import datetime
import json
import math
import random

import pytest

from input_support import EPOCH_S, X, Y, decode, table

N = len(X)
SITES = {"north": X, "south": Y}
GROUPED = {"assumed_groups"}
INTERLEAVED = [(i, site, values[i]) for i in range(N) for site, values in SITES.items()]
BLOCKS = sorted(INTERLEAVED, key=lambda row: row[1])
WAVE = [round(math.sin(0.7 * i), 4) for i in range(64)]


def lines(header, rows, separator=","):
    return table(header, *zip(*rows), separator=separator)


def day(number, form):
    return (datetime.date(2024, 3, 8) + datetime.timedelta(number)).strftime(form)


@pytest.mark.parametrize("rows", [INTERLEAVED, BLOCKS], ids=["interleaved", "blocks"])
@pytest.mark.parametrize("key", ["site", "where"])
def test_long_tables_and_records(fftd, rows, key):
    decode(fftd, lines(f"t_s,{key},value", rows)).check(SITES, warnings=GROUPED)
    decode(fftd, lines(f"t_s,{key},value", rows), f"group_by={key}&sample_rate=1").check(SITES)
    records = [{"ts": EPOCH_S + i, key: site + "\u00e9", "v": x} for i, site, x in rows]
    decode(fftd, json.dumps(records)).check({site + "\u00e9": x for site, x in SITES.items()}, warnings=GROUPED)
    for form in "%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y":
        dated = lines(f"date,{key},value", [(day(i, form), *rest) for i, *rest in rows])
        decode(fftd, dated).check(SITES, 1 / 86400, GROUPED)


def test_a_long_table_that_runs_newest_first(fftd):
    decode(fftd, lines("t_s,where,value", INTERLEAVED[::-1])).check({"south": Y, "north": X}, 1, GROUPED | {"reversed"})


def test_two_keys_with_bookkeeping_and_units(fftd):
    series = {"a.t": X, "a.p": Y, "b.t": Y, "b.p": X}
    rows = [("_result", number, i, values[i], *name.split("."), "K" if "t" in name else "Pa")
            for number, (name, values) in enumerate(series.items()) for i in range(N)]
    decoded = decode(fftd, lines("result,table,t_s,_value,room,_field,unit", rows))
    decoded.check(series, warnings=GROUPED)


def test_several_readings_for_each_series(fftd):
    rows = [(i, site, x, -x if site == "north" else "") for i, site, x in INTERLEAVED]
    decode(fftd, lines("t_s,site,a,b", rows)).check({"north.a": X, "b": [-x for x in X], "south.a": Y}, 1, GROUPED)


@pytest.mark.parametrize("rows", [INTERLEAVED, BLOCKS], ids=["interleaved", "blocks"])
def test_numbers_as_keys(fftd, rows):
    text = lines("t_s,depth,temp", [(i, 0.5 if site == "north" else 2, x) for i, site, x in rows])
    decode(fftd, text).check({"depth=0.5": X, "depth=2": Y}, warnings=GROUPED)


def test_a_second_clock_in_a_long_table_is_no_channel(fftd):
    text = lines("timestamp,seconds_elapsed,site,x", [(EPOCH_S + i, i, site, x) for i, site, x in BLOCKS])
    decode(fftd, text).check({"north.x": X, "south.x": Y}, warnings=GROUPED | {"ignored_column"})


def test_tables_that_go_on_under_another_header(fftd):
    text = lines(",t_s,v,_field", [("", i, x, "north") for i, x in enumerate(X)]) + "\n"
    text += lines(",room,t_s,v,_field", [("", "hall", i, y, "south") for i, y in enumerate(Y)])
    decode(fftd, text).check(SITES, warnings=GROUPED | {"skipped_rows"})


def test_time_that_shows_only_once_the_series_are_apart(fftd):
    rows = [(260 + (site == "south"), day(i, "%Y%m%d"), x) for i, site, x in BLOCKS]
    decode(fftd, lines("STN,YYYYMMDD,TG", rows)).check({"STN=260": X, "STN=261": Y}, 1 / 86400, GROUPED)


def test_runs_that_a_line_of_text_divides(fftd):
    text = "t_s\tv\n" + "".join(f"Step Information: R={r}K\n" + table("", range(N), x, separator="\t")
                                for r, x in ((1, X), (2, Y)))
    decode(fftd, text).check({"block=1": X, "block=2": Y}, warnings=GROUPED | {"skipped_rows"})


@pytest.mark.parametrize("key, lag", [("topic", 0.5), ("what", 0.01)])
def test_series_whose_times_never_meet(fftd, key, lag):
    rows = [(i + lag * (site == "south"), site, x) for i, site, x in INTERLEAVED]
    decoded = decode(fftd, lines(f"t_s,{key},value", rows))
    assert list(decoded.channels) == list(SITES) and decoded.rate_hz == pytest.approx(1)


def test_long_tables_with_no_time_or_no_header(fftd):
    rows = [row[1:] for row in INTERLEAVED]
    decode(fftd, lines("sensor,value", rows + [("north", 1)])).check(SITES, warnings=GROUPED | {"skipped_rows"})
    decoded = decode(fftd, lines("", INTERLEAVED), "group_by=2&time_unit=s")
    decoded.check({"north.3": X, "south.3": Y}, warnings={"assumed_time"})


@pytest.mark.parametrize("header, labels, times", [
    ("weekday", ["Mon", "Tue", "Wed", "Thu", "Fri"] * 13, range(64)),
    ("type", ["a", "a", "b"] * 22, [day for day in range(90) if day % 7 < 5]),
    ("location", ["home"] * 30 + ["work"] * 34, range(64)),
    ("note", random.Random(1).choices("abcdefghijklmnop", k=64), [i // 2 for i in range(64)]),
    ("zone", ["CEST"] * 32 + ["CET"] * 32, [*range(32), *range(31, 63)]),
])
def test_labels_that_name_no_series(fftd, header, labels, times):
    decoded = decode(fftd, table(f"t_s,{header},x", times, labels, WAVE), "sample_rate=1")
    assert list(decoded.channels) == ["x"] and "assumed_groups" not in decoded.warnings


def test_a_series_of_words_is_skipped_and_marks_are_gaps(fftd):
    rows = [("sensor.t", "unavailable" if i == 2 else i * 2, day(i, "%F")) for i in range(N)]
    rows += [("switch.a", "on" if i % 2 else "off", day(i, "%F")) for i in range(N)]
    decode(fftd, lines("entity_id,state,last_changed", rows)).check(
        {"sensor.t": range(0, 16, 2)}, 1 / 86400, GROUPED | {"ignored_column", "assumed_missing", "gaps_filled"})


def test_group_by_can_be_declined_and_is_checked(fftd):
    text = lines("t_s,site,value", INTERLEAVED)
    assert len(decode(fftd, text, "group_by=none&time_column=none&channel=value").channels["value"]) == 2 * N
    for keys in "place", "t_s", "site,value", ",".join(["site"] * 17):
        assert fftd.refused(f"/spectrum?group_by={keys}", text, 400, "bad_option")["option"] == "group_by"
    fftd.refused("/spectrum?group_by=x", {"x": X, "y": Y[1:]}, 400, "bad_option")


def test_an_error_in_a_series_names_its_line(fftd):
    rows = [(site, "" if (i, site) == (5, "south") else x) for i, site, x in INTERLEAVED]
    assert fftd.refused("/spectrum?gaps=error", lines("sensor,x", rows), 422, "missing_sample")["line"] == 13


@pytest.mark.parametrize("query, key", [("", "sensor"), ("", "what"), ("group_by=what", "what")])
def test_too_many_series(fftd, query, key):
    text = lines(f"t_s,{key},value", [(i // 20000, f"s{i % 20000}", i % 7) for i in range(40000)])
    assert fftd.refused(f"/spectrum?{query}", text, 413, "too_large")["limit"] == 1024


@pytest.mark.parametrize("mark", ["MM", "#DIV/0!", "unavailable", "*****", "-nan(ind)"])
@pytest.mark.parametrize("separator", [",", " "])
def test_well_known_marks(fftd, mark, separator):
    warnings = {"assumed_missing", "gaps_filled"}
    text = table(f"t_s{separator}x", range(4), [1, mark, 5, 2], separator=separator)
    decode(fftd, text).check({"x": [1, 3, 5, 2]}, warnings=warnings)
    decode(fftd, table("x", [mark, 1, 5, 2, mark])).check({"x": [1, 1, 5, 2, 2]}, warnings=warnings)
    decode(fftd, [1, mark, 5, 2]).check([1, 3, 5, 2], warnings=warnings)


def test_a_column_of_mostly_marks_is_skipped(fftd):
    decode(fftd, table("x,y", X, ["MM"] * 7 + [1])).check({"x": X}, warnings={"ignored_column"})


def test_other_marks_are_named_in_missing(fftd):
    text = table("t_s,x,y", range(5), [1, "ERR", 5, 2, 0], [0, 2, 4, "Over range", 8])
    filled = {"x": [1, 3, 5, 2, 0], "y": [0, 2, 4, 6, 8]}
    assert fftd.refused("/spectrum", text, 422, "bad_sample")["try"] == {"missing": "ERR,Over range"}
    decode(fftd, text, "missing=err,y:Over+range").check(filled, warnings={"gaps_filled"})
    assert fftd.refused("/spectrum?missing=ERR,x:Over+range", text, 422, "bad_sample")["line"] == 5
    assert "missing" in [choice["option"] for choice in fftd.ok("/spectrum?auto", text)["chosen"]]
    assert "try" not in fftd.refused("/spectrum?auto", table("x", [1, "1.2.3", 5]), 422, "bad_sample")


@pytest.mark.parametrize("event", [("", "blink"), ("Logger started", "")])
def test_events_between_and_after_the_readings(fftd, event):
    rows = [row for i, x in enumerate(X) for row in [(i, x, ""), (i + 0.3, *event)]] + [(9.9, *event)]
    decoded = decode(fftd, lines("t_s,x,event", rows))
    decoded.check({"x": X}, warnings={"skipped_rows", "ignored_column"})


def test_an_event_where_a_reading_is_due_is_a_gap(fftd):
    text = table("t_s,x,event", range(4), [1, 3, 5, ""], ["", "", "", "off"])
    decode(fftd, text).check({"x": [1, 3, 5, 5]}, warnings={"gaps_filled", "ignored_column"})


@pytest.mark.parametrize("header, cells", [
    ("Sample Index,x", [i % 32 for i in range(64)]), ("site_no,x", [8313000] * 64),
    (",x", [EPOCH_S * 1000 + i // 5 * 37 for i in range(64)]),
])
def test_auto_leaves_out_bookkeeping(fftd, header, cells):
    text = table(",".join(header.split(",")[::-1]), WAVE, cells)
    warning = fftd.ok("/spectrum", text)["warnings"][0]
    assert (warning["code"], warning["try"]) == ("bookkeeping_column", {"channel": "x"})
    assert [channel["name"] for channel in fftd.ok("/spectrum?auto", text)["channels"]] == ["x"]


def test_a_sawtooth_and_a_flat_sensor_stay(fftd):
    text = table("x,saw,flat", WAVE, [i % 32 for i in range(64)], [3] * 64)
    assert len(fftd.ok("/spectrum?auto", text)["channels"]) == 3


def test_i_and_q_in_either_order(fftd):
    both = [complex(*pair) for pair in zip(X, Y)]
    decode(fftd, table("I,Q", X, Y)).check(both, warnings={"assumed_complex"})
    decode(fftd, {"q": Y, "i": X}, "complex").check(both)
    decode(fftd, table("Q,I", Y, X), "complex=false").check({"Q": Y, "I": X})
    decode(fftd, table("I (A),Q (C)", X, Y)).check({"I (A)": X, "Q (C)": Y})


@pytest.mark.parametrize("header, order", [("Time (s),a,Time (s),b", (0, 1, 2, 3)), ("a,t (s),b,t (s)", (1, 0, 3, 2))])
def test_a_clock_for_each_sensor(fftd, header, order):
    fast, slow = [i / 100 for i in range(400)], [i / 80 for i in range(320)]
    columns = [fast, [math.sin(10 * math.pi * t) for t in fast],
               slow + [""] * 80, [math.sin(10 * math.pi * t) for t in slow] + [""] * 80]
    reply = fftd.ok("/spectrum?time_unit=s", table(header, *(columns[i] for i in order)))
    assert [each["peaks"][0]["frequency"] for each in reply["channels"]] == pytest.approx([5, 5], rel=1e-3)


def test_a_second_time_that_tells_the_same_moments(fftd):
    text = table("timestamp,x,time_ms,y", range(EPOCH_S, EPOCH_S + N), X, range(0, 1000 * N, 1000), Y)
    decode(fftd, text).check({"x": X, "y": Y}, warnings={"ignored_column"})


def test_frequencies_beside_bins_show_their_order(fftd):
    for query in "sides=one", "shift":
        bins = fftd.post(f"/fft?format=csv&sample_rate=8&{query}", X).body
        reply = fftd.ok("/ifft", bins)
        assert reply.get("samples", reply.get("re")) == pytest.approx(X)
        assert [warning["code"] for warning in reply["warnings"]] == ["assumed_order"]
