"""Where a table starts and ends, what its header says, and the options that say it outright. One case for each rule."""
import math

import pytest

from input_support import X, Y, decode, table

MS = [10 * i for i in range(len(X))]
BOTH = {"x": X, "y": Y}
PLAIN = table("Time (ms),x,y", MS, X, Y)
HEADER, BODY = PLAIN.split("\n", 1)
SPACED = PLAIN.replace(" (ms)", "_ms").replace(",", " ")
SKIPPED = {"skipped_rows"}
WAVE = [round(math.sin(0.21 * i) + 0.3 * math.sin(0.05 * i), 4) for i in range(203)]


def short(value):
    return repr(value)[:40]


def wrap(values, width, form="{} "):
    return "".join("".join(map(form.format, values[at:at + width])) + "\n" for at in range(0, len(values), width))


@pytest.mark.parametrize("text", [
    "month,year\n1,2018\n2,2007\n" + PLAIN, "gain,low,high\n1,0.5,2\n2,0.5,3\n" + PLAIN,
    "690150,PALMS,CA,-8.0,34.3\n" + PLAIN, "gain low high\n1 0.5 2\n2 0.5 3\n" + SPACED,
    "Channels,2,\nSamples,8,8\nX0,0,0\n" + PLAIN, "2024 run 7 of 9\n" + SPACED,
    PLAIN + "x: pressure at 2 m\ny: flow\n", PLAIN + "\nMin,-6.5,-8.5\nMax,9,8.25\nPeak to peak,15.5,16.75\n",
    PLAIN + "(8 rows)\n", SPACED + "Loop time of 1.5 on 4 procs\n\nPair 0.5 0.7\n",
    PLAIN + "\nTime,event,code\n15,1,2\n35,1,3\n", SPACED + "80 1.5",
    PLAIN.replace("\n30,", "\nLogger restarted\n30,"), PLAIN.replace("\n30,", f"\n{HEADER}\n30,"),
    PLAIN.replace("\n30,", f"\n\nPage,2,\nSamples,5,5\n{HEADER}\n30,"),
    SPACED.replace("\n30 ", "\nMSG 25 trial 2 starts\n30 "), SPACED.replace("\n30 ", "\n25 blink\n30 "),
    PLAIN.replace("\n30,", "\n25,valve opened, then closed, twice\n30,"),
], ids=short)
def test_rows_that_hold_no_readings_are_skipped_with_a_warning(fftd, text):
    decode(fftd, text).check(BOTH, 100, SKIPPED)


@pytest.mark.parametrize("title", ["Kobe\n1995 0.5 NPTS, DT\n", "Kobe\n12 34 56\n", "a\nb\nc\n"])
def test_a_title_with_numbers_above_a_table_with_no_header(fftd, title):
    decode(fftd, title + table("", X, Y, separator=" ")).check({"1": X, "2": Y}, warnings=SKIPPED)


def test_numbers_above_a_stretch_of_text_are_a_preamble(fftd):
    text = "1.5 2.5\n7 8\nstation\nnetwork\ncomponent\n" + table("", X, Y, separator=" ")
    decode(fftd, text).check({"1": X, "2": Y}, warnings=SKIPPED)


def test_settings_above_an_empty_first_column(fftd):
    text = '"BlockSize",8\n"HResolution",1e-3\n"HOffset",0\n' + table("", [""] * 8, X)
    decode(fftd, text).check({"2": X}, 1000, {"skipped_rows", "assumed_rate"})


@pytest.mark.parametrize("settings", [["Points,8,", "Sample Interval,0.01,s"], ["Record Length,8,"] * 8])
def test_settings_beside_the_first_rows(fftd, settings):
    text = table("", settings + [",,"] * 8, [ms / 1000 for ms in MS], X)
    assert decode(fftd, text).channels["5"] == pytest.approx(X)


@pytest.mark.parametrize("row", ["oops,1.5,2", "ERR,ERR,ERR"])
@pytest.mark.parametrize("before", ["\n30,", "\n70,"])
def test_a_faulty_row_is_not_taken_for_a_message(fftd, row, before):
    text = table("w,x,y", MS, X, Y).replace(before, f"\n{row}{before}")
    fftd.refused("/spectrum?time_column=none", text, 422, "bad_sample")


def test_lines_are_counted_past_skipped_rows(fftd):
    text = table("x,y", X, [*Y[:6], "", 1]).replace("\n1.5,", "\nLogger restarted\nat noon\n1.5,")
    assert fftd.refused("/spectrum?gaps=error", text, 422, "missing_sample")["line"] == 10


@pytest.mark.parametrize("text, names, warnings", [
    (table("Time (ms),x,y,Comment", MS, X, Y), "xy", {"ignored_column"}),
    (table("Time (ms),x", MS, X, Y), "x3", {"assumed_header"}),
    (table("Time (ms);x", MS, X, Y, separator=";"), None, None),
    (table("Time in ms   Flow rate   Inlet pressure", MS, X, Y, separator=" "), ["Flow rate", "Inlet pressure"], ()),
    (table("% Time in ms   Flow rate   y", MS, X, Y, separator=" "), ["Flow rate", "y"], ()),
    (table("time_ms,x,y", MS, X, Y, separator=" "), "xy", ()),
    (table('("Time in ms" "x" "y")', MS, X, Y, separator=" "), "xy", ()),
    (table("#,Time (ms),x,y,Stopped", range(8), MS, X, Y), "xy", {"ignored_column"}),
    (table("Time (ms),x,y\n-----,-----,-----", MS, X, Y), "xy", ()),
], ids=short)
def test_headers_that_do_not_match_their_rows(fftd, text, names, warnings):
    decode(fftd, text).check(dict(zip(names or "x3", (X, Y))), 100, {"assumed_header"} if names is None else warnings)


def test_names_that_leave_out_a_column(fftd):
    labels = [f'"r{i}"' for i in range(8)]
    decode(fftd, table('"x","y"', labels, X, Y)).check(BOTH, warnings={"ignored_column"})
    stamps = [f"2024-03-01 00:00:0{i}" for i in range(8)]
    decode(fftd, table("time x y", stamps, X, Y, separator=" ")).check(BOTH)


def test_a_header_that_counts_the_columns(fftd):
    decode(fftd, table("0,1,2", X, Y, X)).check({"0": X, "1": Y, "2": X}, warnings={"assumed_header"})
    assert len(decode(fftd, table("0,1,2", X, Y, X), "header_row=none").channels["1"]) == 9
    decode(fftd, table(",0", range(8), X)).check({"0": X}, warnings={"assumed_header", "ignored_column"})


def test_whole_numbers_under_too_few_names_may_be_decimal_commas(fftd):
    text = table("a,b", [5, 3, 8, 1], [1, 7, 2, 9], [4, 4, 0, 6])
    assert "header_row=1" in fftd.refused("/spectrum", text, 400, "bad_table")["detail"]
    assert list(decode(fftd, text, "header_row=1").channels) == ["a", "b", "3"]


def test_a_comma_that_could_divide_columns_or_mark_decimals(fftd):
    lines = "1,5\n7,25\n3,5\n"
    decode(fftd, lines).check({"1": [1, 7, 3], "2": [5, 25, 5]}, warnings={"assumed_separator"})
    decode(fftd, "x\n" + lines).check({"x": [1.5, 7.25, 3.5]}, warnings={"assumed_separator"})
    decode(fftd, lines + "4\n").check({"1": [1.5, 7.25, 3.5, 4]})
    decode(fftd, lines + "4,05\n").check({"1": [1.5, 7.25, 3.5, 4.05]})


def test_text_with_no_line_break(fftd):
    decode(fftd, "1,0,-1,0", headers={"Content-Type": "text/plain"}).check({"1": [1, 0, -1, 0]}, warnings={"one_line"})


@pytest.mark.parametrize("first, cells", [("0{}.03.2024", "1.234 2.345 1.111"), ("2024-03-0{}", "1.234 987 1.111")])
def test_points_between_thousands(fftd, first, cells):
    text = table("Datum;kWh", map(first.format, (1, 2, 3)), cells.split(), separator=";")
    doubt, = (each for each in fftd.ok("/spectrum", text)["warnings"] if each["code"] == "assumed_decimal")
    assert doubt["try"] == {"decimal": "comma"}
    largest = max(map(int, cells.replace(".", "").split()))
    assert fftd.ok("/spectrum?auto", text)["channels"][0]["stats"]["max"] == largest


def test_points_that_nothing_settles_get_no_advice(fftd):
    warning, = fftd.ok("/spectrum?peaks=0", "t_s;x\n0;1.234\n1;2.345\n2;1.111\n")["warnings"]
    assert warning["code"] == "assumed_decimal" and "try" not in warning


def test_a_row_that_counts_the_rows(fftd):
    decode(fftd, table("", [203, *WAVE])).check({"1": WAVE}, warnings=SKIPPED)
    decode(fftd, table("x,y", [203, *WAVE], [203, *WAVE])).check({"x": WAVE, "y": WAVE}, warnings=SKIPPED)
    decode(fftd, table("", [202, *WAVE])).check({"1": [202, *WAVE]})


def test_what_only_looks_like_a_title_a_total_or_touching_numbers(fftd):
    assert len(decode(fftd, "1,2\n" + table("", X, Y, X)).channels["1"]) == 9
    decode(fftd, table("label,x", [*"abcdefg", "max"], X)).check({"x": X}, warnings={"ignored_column"})
    decode(fftd, table("range x", ["0.25-0.50"] * 8, X, separator=" ")).check({"x": X}, warnings={"ignored_column"})
    decode(fftd, table("x,y\nM,M", X, Y)).check(BOTH)


def test_single_quotes_and_signs_that_stand_apart(fftd):
    decode(fftd, "'t_s','x'\n'0',+  1.5\n'1',-  2.5\n'2',3.5-\n").check({"x": [1.5, -2.5, -3.5]})


@pytest.mark.parametrize("statement, rate_hz", [
    ("Epoch Period (hh:mm:ss) 00:00:05", 0.2), ('# {"sampling rate": 1000, "n": 2}', 1000), ("BHZ, 40 sps, SLIST", 40),
    ("Sampling Freq(Hz) 100Hz", 100), ("Delta_X\t0.002\t0.002", 500), ("NPTS= 8, DT= .0050 SEC", 200),
    ("Interval=\t0.001 s", 1000), ("2 msec/sample", 500), ("Rate: 2.5 kS/s", 2500), ("sampleRateHz=50", 50),
    ("Sample rate: 100, Channels: 2", 100), ("Scan rate (Hz): 20", 20), ("Logging interval: 10 min", 1 / 600),
    ("Sampled at 256 Hz", 256), ("Data file made on Monday at 30 Hz", 30), ("Sample period: 1/250 s", 250),
    ("Mode,Sample rate (Hz),Unit\nfast,400,g", 400), ("Abtastrate: 2.5 kHz", 2500), ("The sample rate is 8000", 8000),
    ("Rate: 5 Hz\nSampling rate: 200", 200), ("Heart rate 1 Hz", None), ("Data rate 9600", None), ("dT = 5", None),
    ("Sample time 12:30:00", None), ("Shaker test at 50 Hz", None), ("Recording, notch filter at 50 Hz", None),
    ("Sample rate: 44,100 Hz", None), ("Sample rate: 0", None), ("Sample rate: 5 furlongs", None),
], ids=short)
def test_stated_rates(fftd, statement, rate_hz):
    decoded = decode(fftd, f"{statement}\n" + table("x,y", X, Y))
    assert decoded.channels["y"] == pytest.approx(Y)
    assert (decoded.rate_hz, "assumed_rate" in decoded.warnings) == (pytest.approx(rate_hz or 1), bool(rate_hz))


def test_rates_with_no_name(fftd):
    guessed = {"skipped_rows", "assumed_rate"}
    decode(fftd, "motion\n203 0.0100\n" + table("", WAVE)).check({"1": WAVE}, 100, guessed)
    decode(fftd, "1700000000.0, 1700000000.0\n32.0, 32.0\n" + table("", X, Y)).check({"1": X, "2": Y}, 32, guessed)


@pytest.mark.parametrize("form", ["{} ", "{},", "{:15.6E}", "{:11.4E}", "{:7.4f}"])
def test_a_wrapped_series(fftd, form):
    decode(fftd, wrap(WAVE, 5, form)).check({"1": WAVE}, warnings={"assumed_wrapped"})


def test_unsigned_numbers_that_touch(fftd):
    values = [round(1500 + 400 * x, 3) for x in WAVE]
    decode(fftd, wrap(values, 8, "{:8.3f}")).check({"1": values}, warnings={"assumed_wrapped"})


def test_a_wrapped_series_that_could_be_columns(fftd):
    text = wrap(WAVE[:200], 5)
    warning, = fftd.ok("/spectrum", text)["warnings"]
    assert (warning["code"], warning["try"]) == ("possible_wrapped", {"wrapped": True})
    assert fftd.ok("/spectrum?auto", text)["n"] == 200
    assert len(decode(fftd, "200 points\n" + text).channels) == 1
    assert len(decode(fftd, "200 points\n" + text, "wrapped=false").channels) == 5


def test_sensors_that_agree_are_not_wrapped(fftd):
    columns = [[round(x + offset, 4) for x in WAVE] for offset in (0, 0.01, 0.02)]
    decode(fftd, table("", *columns)).check(dict(zip("123", columns)))


def test_wrapped_noise_is_refused_with_advice(fftd):
    noise = [round(math.sin(i * i), 3) for i in range(403)]
    assert fftd.refused("/spectrum", wrap(noise, 5), 400, "bad_table")["try"] == {"wrapped": True}
    decode(fftd, wrap(noise, 5) + "VELOCITY DATA FOLLOW\n1 2\n", "wrapped").check({"1": noise}, warnings=SKIPPED)


def test_wrapped_lines_may_have_dates_and_any_length(fftd):
    decode(fftd, "2024-03-01,1,2,3\n2024-03-02,4,5,\n2024-03-03,6,7,8\n", "wrapped").check({"1": range(1, 9)})


@pytest.mark.parametrize("header, form, names", [
    ("# time_ms U", "{}  ({} {})", ["U.1", "U.2"]), ("time_ms,U", '{},"[{}, {}]"', ["U.1", "U.2"]),
    ("time_ms\tU", "{} \t(({}) ({}))", ["U.1", "U.2"]), ("time_ms;x;y", "{};({}; {})", "xy"),
])
def test_vectors_in_brackets(fftd, header, form, names):
    decode(fftd, table(header, map(form.format, MS, X, Y))).check(dict(zip(names, (X, Y))), 100)


@pytest.mark.parametrize("query, rows", [
    ("first_row=6", slice(2, None)), ("last_row=9", slice(6)), ("header_row=2&first_row=5&last_row=10", slice(1, 7)),
    ("header_row=2", slice(None)), ("first_row=4&last_row=99", slice(None)),
])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_rows_named_outright(fftd, query, rows, line_end):
    decoded = decode(fftd, ("Pump 7\nTime,x,y\nms,V,V\n" + BODY).replace("\n", line_end), query)
    decoded.warnings -= SKIPPED
    decoded.check({"x": X[rows], "y": Y[rows]}, 100)


def test_advice_for_a_second_table_and_a_long_preamble_works(fftd):
    text = PLAIN + "\n" + table("time_s,z,w", range(3), X, Y)
    assert "first_row=12" in fftd.ok("/spectrum", text)["warnings"][0]["detail"]
    decode(fftd, text, "first_row=12").check({"z": X[:3], "w": Y[:3]})
    assert "first_row" in fftd.refused("/spectrum", "some text\n" * 500 + PLAIN, 400, "bad_table")["detail"]
    decode(fftd, "some text\n" * 500 + PLAIN, "first_row=502").check(BOTH, 100)
    assert fftd.refused("/spectrum", SPACED + "80 1\n", 400, "bad_table")["try"] == {"last_row": 9}


@pytest.mark.parametrize("query, option", [
    ("header_row=0", "header_row"), ("header_row=top", "header_row"), ("header_row=99", "header_row"),
    ("first_row=99", "first_row"), ("header_row=3&first_row=2", "first_row"), ("first_row=5&last_row=4", "last_row"),
])
def test_rows_that_cannot_be(fftd, query, option):
    assert fftd.refused(f"/spectrum?{query}", PLAIN, 400, "bad_option")["option"] == option


def test_options_for_tables_are_not_ignored_in_silence(fftd):
    decode(fftd, X, "first_row=2").check(X, warnings={"option_unused"})
