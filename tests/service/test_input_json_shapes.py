"""Finding the samples wherever they lie in JSON: the rules one by one, and then on the shapes of real services."""
import base64
import json

import numpy as np
import pytest

from input_support import decode
from json_replies_support import A, B, BOTH, CASES, FIRST, HOUR, ISO, MS, N, S, SECOND, SIDES, lines

RATE_HZ = 1 / HOUR
ROWS = [{"ts": t, "x": a} for t, a in zip(S, A)]
SKIPPED = {"ignored_key"}


def write_stream(fftd, body):
    reply = fftd.post("/streams/json-shapes", body)
    fftd.request("DELETE", "/streams/json-shapes")
    assert reply.status in (200, 201), reply.json()
    return reply.json()


@pytest.mark.parametrize("source", CASES)
def test_the_shapes_of_real_services(fftd, source):
    body, channels, step_s = CASES[source]
    decoded = decode(fftd, body, "auto")
    read = {name: list(values) for name, values in decoded.channels.items()}
    assert {name: read.get(name) for name in channels} == {name: pytest.approx(channels[name]) for name in channels}
    assert decoded.rate_hz == pytest.approx(1 / step_s)
    assert all(max(values) < S[0] for values in read.values()), "a time was read as a channel"


def test_rows_at_any_depth(fftd):
    body = ROWS
    for depth in range(20):
        body = {"inner": [body] if depth % 2 else body}
    decode(fftd, body).check({"x": A}, RATE_HZ)


def test_notes_may_be_longer_than_the_samples(fftd):
    decode(fftd, {"licence": {"text": "x" * 5000}, "a": ["y" * 5000], "rows": ROWS}).check({"x": A}, RATE_HZ, SKIPPED)
    decode(fftd, {"x": A, "range": [0, 10]}).check({"x": A}, warnings=SKIPPED)
    decode(fftd, {"data": [{"id": "a"}], "rows": ROWS}).check({"x": A}, RATE_HZ, SKIPPED)


@pytest.mark.parametrize("extra", [
    lambda i: {"recent": ROWS[:2]}, lambda i: {"spectrum": B}, lambda i: {"tags": [{"id": 1}, {"id": 2}]},
], ids=["history", "detail", "records"])
def test_rows_that_carry_lists_are_still_rows(fftd, extra):
    decode(fftd, [{**row, **extra(i)} for i, row in enumerate(ROWS)]).check({"x": A}, RATE_HZ, {"ignored_column"})
    decode(fftd, [{"x": a, "spectrum": B} for a in A]).check({"x": A}, warnings={"ignored_column"})


def test_a_named_vector_at_each_time_is_a_row(fftd):
    rows = [{"name": "acc", "ts": t, "values": [a, b]} for t, a, b in zip(S, A, B)]
    decode(fftd, rows).check({"values.1": A, "values.2": B}, RATE_HZ, {"ignored_column"})


def test_series_are_named_by_what_tells_them_apart(fftd):
    body = [{"name": "load", "where": {"rack": name}, "points": list(zip(S, values))} for name, values in SIDES]
    decode(fftd, body).check(BOTH, RATE_HZ, SKIPPED)
    decode(fftd, [{"id": 7 + i, "values": values} for i, values in enumerate((A, B))]).check({"7": A, "8": B})
    decode(fftd, [{"id": "a", "values": A}, {"id": "b", "values": []}]).check({"a": A}, warnings=SKIPPED)


def test_series_within_series_go_by_both_names(fftd):
    body = [{"site": site, "sensors": [{"id": name, "points": list(zip(S, values))} for name, values in SIDES]}
            for site in "pq"]
    decode(fftd, body).check({"p.a": A, "p.b": B, "q.a": A, "q.b": B}, RATE_HZ)


@pytest.mark.parametrize("body", [
    [ROWS[FIRST], ROWS[SECOND]], lines(ROWS[FIRST], ROWS[SECOND]),
    {"2024-03-01": ROWS[FIRST], "2024-03-02": ROWS[SECOND]},
], ids=["list", "lines", "days"])
def test_pieces_that_follow_in_time_are_joined(fftd, body):
    decode(fftd, body).check({"x": A}, RATE_HZ, {"joined_series"})


def test_pieces_that_overlap_stay_apart(fftd):
    decode(fftd, [ROWS, ROWS]).check({"x": A, "x_2": A}, RATE_HZ)


def test_packets_make_one_series_and_a_lost_one_a_gap(fftd):
    late_ms = [0, 9, 4, 0, 0, 0]
    packets = [{"ts": MS[0] + 480 * i + late, "samples": A} for i, late in enumerate(late_ms)]
    decode(fftd, packets).check(A * 6, 100, {"joined_series"})
    del packets[4]
    assert decode(fftd, packets, "gaps=zero").check(A * 4 + [0] * N + A, 100, {"joined_series", "gaps_filled"})
    decode(fftd, [{"time": t, "x": A, "y": B} for t in ISO[:3]]).check({"x": A * 3, "y": B * 3}, N / HOUR,
                                                                       {"joined_series"})
    for odd in {"samples": A}, {"ts": MS[1], "x": A}:
        assert fftd.refused("/spectrum", [*packets, odd], 422, "bad_sample")["index"] == 5


@pytest.mark.parametrize("dtype", ["f8", "f4", "i1", "i2", "i4", "u1", "u2", "u4"])
def test_typed_arrays_in_base64(fftd, dtype):
    values = np.array([3, -120, 127, 0, 5]).astype(f"<{dtype}")
    packed = {"dtype": dtype, "bdata": base64.b64encode(values.tobytes()).decode()}
    decode(fftd, {"y": packed}).check({"y": values.astype(float)})
    fftd.refused("/spectrum", {"y": {**packed, "bdata": packed["bdata"][:4] + "!"}}, 422, "bad_sample")


def test_comments(fftd):
    rows = ",\n".join(f'{json.dumps(row)} // "row" ]' + "\n" for row in ROWS)
    decode(fftd, f'# log\n/* [ */ {{"data": /**/ [{rows}]}} // end').check({"x": A}, RATE_HZ)
    decode(fftd, "// today\n[1, /* 9, */ 2, 4 # last\n]").check([1, 2, 4])
    decode(fftd, "# today\n" + lines(*ROWS)).check({"x": A}, RATE_HZ)
    assert list(decode(fftd, "# scope\n[1],[2] V\n0,1\n1,5\n0,2\n", "time_column=none").channels) == ["[1]", "[2] V"]


@pytest.mark.parametrize("fault", ["01", "1,", "{", '"\\x"', "1]"])
def test_a_long_list_that_is_not_read_is_checked_all_the_same(fftd, fault):
    fftd.refused("/spectrum", f'{{"samples": {A}, "other": [{"1," * 40}{fault}]}}', 400, "bad_json")


@pytest.mark.parametrize("key, value", [
    ("scale", 0.01), ("scale", "C"), ("window", "5m"), ("window", "daily"), ("channel", "A"), ("channel", 3),
    ("n", N), ("length", N), ("format", "float"), ("bands", "VHF"), ("time_column", "when"), ("windw", "hann"),
    ("timeUnit", "HOUR"), ("layout", {"width": 1}),
])
def test_a_nested_key_that_makes_no_sense_as_an_option_is_skipped(fftd, key, value):
    decoded = fftd.ok("/spectrum", {"result": {key: value, "values": A}})
    plain = fftd.ok("/spectrum", A)
    assert decoded["channels"] == plain["channels"] and key in decoded["warnings"][0]["detail"]


def test_a_nested_key_that_makes_sense_as_an_option_is_one(fftd):
    reply = fftd.ok("/spectrum", {"job": {"fs": 8, "window": "kaiser:3", "channel": "b", "bands": [0, 2], **BOTH}})
    assert (reply["sample_rate"], reply["window"]) == (8, "kaiser:3")
    assert [(each["name"], "bands" in each) for each in reply["channels"]] == [("b", True)]


@pytest.mark.parametrize("note, rate_hz", [
    ({"sampling rate": 1000}, 1000), ({"samplingRate": "2.5 kHz"}, 2500), ({"sampleRateHz": 50}, 50),
    ({"rate_hz": 20}, 20), ({"dt": 0.01}, 100), ({"interval_ms": 16}, 62.5), ({"step_s": 2}, 0.5),
    ({"interval": "15min"}, 1 / 900), ({"resolution": "PT15M"}, 1 / 900), ({"period_µs": 125}, 8000),
    ({"meta": {"device": {"sample_rate": 400}}}, 400),
], ids=str)
def test_a_stated_rate(fftd, note, rate_hz):
    decoded = decode(fftd, {**note, "values": A})
    assert (decoded.rate_hz, decoded.rate_source) == (pytest.approx(rate_hz), "header")
    assert "assumed_rate" in decoded.warnings
    assert decode(fftd, {**note, "values": A, "time": S}).rate_hz == pytest.approx(RATE_HZ)


@pytest.mark.parametrize("note", [
    {"rate": 72}, {"interval": 5}, {"steps": 9000}, {"dt": S[0]}, {"frequency_hz": 50}, {"interval": "1mo"},
    {"dt": 0}, {"rate": "5 mm"}, {"now": {"t": S[0], "y": B, "dt": 3}},
], ids=lambda note: str(note)[:30])
def test_what_may_mean_something_else_is_no_rate(fftd, note):
    decode(fftd, {**note, "samples": A}).check(A, warnings=SKIPPED)


@pytest.mark.parametrize("key", ["fs", "sampling_rate"])
def test_series_with_two_rates_are_read_one_at_a_time(fftd, key):
    body = [{"id": "a", key: 10, "values": A}, {"id": "b", key: 20, "values": B}]
    problem = fftd.refused("/spectrum", body, 400, "bad_option")
    assert "json_path=/1" in problem["detail"] and problem["try"] == {"json_path": "/1"}
    assert decode(fftd, body, "json_path=/1").rate_hz == 20
    body[1][key] = 10
    assert decode(fftd, body).rate_hz == 10


@pytest.mark.parametrize("source, units", [
    ("Open-Meteo", ["°C"]), ("USGS", ["ft3/s"] * 2), ("Edge Impulse", ["m/s2"] * 3), ("xarray", ["K"] * 2),
    ("an object for each sensor", ["g"] * 2),
])
def test_stated_units(fftd, source, units):
    assert [each.get("unit") for each in write_stream(fftd, CASES[source][0])["channels"]] == units


@pytest.mark.parametrize("body, n, names", [
    ({"value": 3}, 1, ["value"]), ({"ts": MS[0], "scale": 2, "acc": [1, 2]}, 1, ["scale", "acc.1", "acc.2"]),
    ({"options": {"time_unit": "ms"}, "t": 5, "x": {"y": 1}}, 1, ["x.y"]), ({"x": [1]}, 1, ["x"]),
    ({"t": S[:2], "x": [1, 2]}, 2, ["x"]), ({"ts": MS[0], "samples": A}, N, ["samples"]),
], ids=lambda value: str(value)[:24])
def test_a_stream_takes_an_object_as_one_reading_unless_it_holds_a_list_of_them(fftd, body, n, names):
    reply = write_stream(fftd, body)
    assert (reply["n"], [each["name"] for each in reply["channels"]]) == (n, names)


def test_a_stated_mark_for_no_reading(fftd):
    body = {"header": {"fill_value": -999}, "values": [1, -999, 3, 2]}
    decode(fftd, body).check([1, 2, 3, 2], warnings={"gaps_filled", "ignored_key"})


@pytest.mark.parametrize("path", ["/b/0/c~1d~0", "b/0/c~1d~0", "/many/40"])
def test_json_path(fftd, path):
    body = {"samples": B, "b": [{"c/d~": A, "fs": 1}], "many": [[0]] * 40 + [A]}
    decode(fftd, body, f"json_path={path}").check(A)
    decode(fftd, {**body, "options": {"json_path": path}}).check(A)


def test_json_path_keeps_the_times_and_notes_around_it(fftd):
    decode(fftd, {"h": {"time": S, **BOTH}}, "json_path=/h/b").check({"b": B}, RATE_HZ)
    decode(fftd, {"fs": 5, "h": BOTH}, "json_path=/h/b").check(B, 5)
    decode(fftd, {"dt": 0.5, "h": BOTH}, "json_path=/h").check(BOTH, 2, {"assumed_rate"})
    decode(fftd, lines({"v": A}, {"v": B}), "json_path=/1/v").check(B)


@pytest.mark.parametrize("path, hint", [
    ("/c", 'the keys "a", "n"'), ("/a/48", "a list of 48"), ("/a/x", "a list of 48"), ("/n/0", "a single value"),
    ("$.a", "json_path=/a"), ("/n", "single value `5`"),
])
def test_a_json_path_that_leads_to_no_data_says_what_there_is(fftd, path, hint):
    problem = fftd.refused(f"/spectrum?json_path={path}", {"a": A, "n": 5}, 400, "bad_option")
    assert problem["option"] == "json_path" and hint in problem["detail"]


def test_data_that_was_not_read_is_pointed_at(fftd):
    [warning] = fftd.ok("/fft?length=exact", {"a/b": {"y": B}, "samples": A})["warnings"]
    assert warning["detail"].endswith("json_path=/a~1b.")
    body = {"values": ["low", "high"], "log": {"rows": ROWS}}
    assert fftd.refused("/spectrum", body, 422, "no_samples")["try"] == {"json_path": "/log"}
    assert decode(fftd, body, "auto").channels == {"x": pytest.approx(A)}


OPTIONS = {"options": {"window": "hamming", "peaks": 1}}
PROMETHEUS = {"status": "success",
              "data": {"resultType": "matrix", "result": [{"metric": {}, "values": list(zip(S, A))}]}}


def with_options(body):
    """At the start and at the end."""
    if isinstance(body, dict):
        return {**OPTIONS, **body}, {**body, **OPTIONS}
    return [OPTIONS, *body], [*body, OPTIONS], lines(OPTIONS, *body), lines(*body, OPTIONS)


@pytest.mark.parametrize("body", [
    {"samples": A}, {"re": A, "im": B}, {"time": S, **BOTH}, {"data": ROWS}, dict(enumerate(A)), PROMETHEUS, ROWS,
    [{"name": name, "data": values} for name, values in SIDES], CASES["Firebase"][0], CASES["Yahoo Finance"][0],
    CASES["Energy-Charts"][0], CASES["pandas split"][0],
], ids=lambda body: str(body)[:24])
def test_an_options_object_works_in_any_shape_and_place(fftd, body):
    expected = fftd.ok("/spectrum?window=hamming&peaks=1", body)
    for each in with_options(body):
        assert fftd.ok("/spectrum", each) == expected


def test_an_options_object_applies_to_what_came_before_it(fftd):
    decode(fftd, {"samples": ["1,5", "2,5", "0,5"], "options": {"decimal": "comma"}}).check([1.5, 2.5, 0.5])
    decode(fftd, {"job": {"samples": A, "options": {"fs": 4}}}).check(A, 4)
    fftd.refused("/spectrum", {"samples": A, "options": {"scale": "C"}}, 400, "bad_option")


def test_a_newer_option_beside_the_samples_is_a_channel_or_a_skipped_key(fftd):
    decode(fftd, {"json_path": A, "options": B}).check({"json_path": A, "options": B})
    [warning] = fftd.ok("/fft?length=exact", {"samples": A, "json_path": "/x"})["warnings"]
    assert warning["code"] == "ignored_key" and '"options"' in warning["detail"]


def test_lists_of_lists(fftd):
    decode(fftd, {"channels": [A[:2], B[:2]]}, "time_column=none").check({"1": A[:2], "2": B[:2]})
    decode(fftd, list(zip(A, ISO))).check(A, RATE_HZ)
    decode(fftd, [None, *zip(A, B, A)], "channel=2&gaps=zero").check({"2": [0, *B]}, warnings={"gaps_filled"})
    decode(fftd, {"columns": [0, 1], "data": list(zip(A, B))}).check({"0": A, "1": B})
    decode(fftd, {"meta": {"legend": ["a", "b"]}, "data": list(zip(A, B))}).check(BOTH, warnings=SKIPPED)
    decode(fftd, lines(*zip(S, A))).check(A, RATE_HZ)
    assert fftd.refused("/spectrum", [A, 5], 422, "bad_sample")["index"] == 1


def test_labels_do_not_make_channels_of_complex_pairs(fftd):
    reply = fftd.ok("/fft", {"labels": ["a", "b"], "data": [[1, 2], [3, 4]]})
    assert (reply["re"], reply["im"]) == ([4, -2], [6, -2])


@pytest.mark.parametrize("output", ["rectangular", "polar", "both"])
def test_ifft_takes_back_a_batch(fftd, output):
    bins = fftd.ok(f"/fft?batch&length=exact&sides=one&output={output}", BOTH)
    assert {each["name"]: each["samples"] for each in fftd.ok("/ifft?batch", bins)["channels"]} == {
        name: pytest.approx(values, abs=1e-9) for name, values in SIDES}


def test_a_chart_may_hold_rows_and_a_unit(fftd):
    body = [{"label": name, "unit": "V", "color": "red", "data": [{"ts": t, "value": v} for t, v in zip(S, values)]}
            for name, values in SIDES]
    decode(fftd, body).check(BOTH, RATE_HZ, SKIPPED)


def test_keyed_objects_with_other_times_are_series_apart(fftd):
    body = {"a": dict(zip(S, A)), "b": dict(zip(S[1:], B[1:]))}
    decode(fftd, body).check({"a": A, "b": B[1:2] + B[1:]}, RATE_HZ, {"gaps_filled"})
    decode(fftd, {**dict(enumerate(A)), "length": None, "note": 1}).check(A, warnings=SKIPPED)
    fftd.refused("/spectrum", '{"1":1,"0":2,"1":3}', 400, "bad_option")


def test_lines_of_a_log_are_refused_with_a_way_out(fftd):
    body = {"status": "success", "data": {"resultType": "streams", "result": []}}
    assert "count_over_time" in fftd.refused("/spectrum", body, 422, "no_samples")["detail"]
