"""Delimited text, as spreadsheets, instruments and loggers save it."""
import itertools
import random

import numpy as np
import pytest

from daemon import Daemon
from input_support import X, Y, decode, table

MS = [10 * i for i in range(len(X))]
BOTH = {"x": X, "y": Y}
PLAIN = table("Time (ms),x,y", MS, X, Y)
HEADER, BODY = PLAIN.split("\n", 1)
CURL_D = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_mix_of_dialects(fftd, encoding):
    dialects = [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", "."), (" ", ",")]
    mixes = itertools.product(dialects, ["\n", "\r\n", "\r"], ["", '"'], [0, 1])
    for (separator, mark), line_end, quote, trailing in mixes:
        rows = [("time_ms", "Höhe", "€"), *zip(MS, X, Y)]
        text = "".join(separator.join(quote + str(cell).replace(".", mark) + quote for cell in row)
                       + separator * trailing + line_end for row in rows)
        decode(fftd, text.encode(encoding)).check({"Höhe": X, "€": Y}, 100)


@pytest.mark.parametrize("text, warnings", [
    (PLAIN.rstrip(), ()), (PLAIN.replace(",", " , "), ()), (PLAIN.replace("\n", "\n\n"), ()), (PLAIN + ",,\n,,\n", ()),
    (PLAIN.replace("\n", "\r\r\n"), ()), ("# made by a logger\n" + PLAIN.replace("\n20", "\n# restart\n20"), ()),
    ("sep=;\n" + PLAIN.replace(",", ";"), ()), ("Time,x,y\nms,V,V\n" + BODY, ()),
    ("Time,x,y\n[ms],[g],[g]\n" + BODY, ()), (f"```csv\n{PLAIN}```\n", ()), (PLAIN.replace(" (ms)", "（ms）"), ()),
    ("# " + PLAIN, ()), (PLAIN + "\x1a", ()), (PLAIN + "\0" * 30, ()), (PLAIN.replace(",-", ",\u2212"), ()),
    ("Pump 7, run of 2024\n\n" + PLAIN, {"skipped_rows"}), ("Model,DS1\nPoints,8\n,,\n" + PLAIN, {"skipped_rows"}),
    (PLAIN + "Total,6.75,12\n", {"skipped_rows"}), (table("," + HEADER, range(8), MS, X, Y), {"ignored_column"}),
    (table(HEADER + ",note", MS, X, Y, ['"a, ""b""\nc"'] * 8), {"ignored_column"}),
], ids=lambda value: repr(value)[:30])
def test_what_surrounds_the_numbers(fftd, text, warnings):
    decode(fftd, text).check(BOTH, 100, warnings)


@pytest.mark.parametrize("cells, separator", [
    (["1234.5", "-2e3", "+7", ".5"], ","), (['"1,234.5"', '"-2,000"', "7", "0.5"], ","),
    (["1.234,5", "-2.000", "7", "0,5"], ";"), (["1 234,5", "-2\u00a0000", "7", "0,5"], ";"),
    (["1'234.5", "(2000)", "7.", "5D-1"], "\t"), (["1234.5 V", "-2000 V", "7 V", "0.5 V"], ","),
    (["$1234.50", "-$2000", "$7", "$0.50"], ","),
])
def test_number_spellings(fftd, cells, separator):
    text = table(f"t_s{separator}x", range(4), cells, separator=separator)
    decode(fftd, text).check({"x": [1234.5, -2000, 7, 0.5]})


def test_tables_without_a_header(fftd):
    decode(fftd, table("", X)).check({"1": X})
    decode(fftd, table("", X, Y)).check({"1": X, "2": Y})
    decode(fftd, table("", X).replace(".", ","), "decimal=comma").check({"1": X})
    decode(fftd, table("", MS, X), "time_unit=ms").check({"2": X}, 100, {"assumed_time"})
    decode(fftd, table("", MS, X), "time_column=none").check({"1": MS, "2": X})
    decode(fftd, ",".join(map(str, X)) + "\n").check({"1": X})


def test_a_rate_stated_above_the_table(fftd):
    for preamble in "Sample Interval,2e-4\n", "# fs = 5 kHz\n", "Sampling rate: 5000 Hz\n":
        decoded = decode(fftd, preamble + table("x,y", X, Y))
        assert (decoded.rate_hz, decoded.rate_source, "assumed_rate" in decoded.warnings) == (5000, "header", True)


def test_a_row_of_dashes_for_units(fftd):
    decode(fftd, table("when,x,y\n,-,-", [f"2024-03-01 00:00:0{i}" for i in range(8)], X, Y)).check(BOTH)


@pytest.mark.parametrize("mark, separator", [(".", ";"), (",", ";"), (",", "\t")])
def test_unmarked_hundreds_show_that_a_mark_is_for_thousands(fftd, mark, separator):
    text = table(f"t_s{separator}x", range(3), [f"1{mark}200", 938, f"1{mark}393"], separator=separator)
    decode(fftd, text).check({"x": [1200, 938, 1393]}, warnings={"assumed_decimal"})


def test_an_ambiguous_comma_names_the_option(fftd):
    text = table("x\ty", ["1,250", "2,500", "1,750"], ["3,125", "1,000", "2,250"], separator="\t")
    assert fftd.refused("/spectrum", text, 400, "bad_table")["option"] == "decimal"
    decode(fftd, text, "decimal=comma&channel=x").check({"x": [1.25, 2.5, 1.75]})
    decode(fftd, text, "decimal=point&channel=x").check({"x": [1250, 2500, 1750]})


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "#N/A", "null", "-"])
def test_gaps(fftd, gap):
    decode(fftd, table("t_s,x", range(4), [1, gap, 5, 2])).check({"x": [1, 3, 5, 2]}, warnings={"gaps_filled"})


@pytest.mark.parametrize("word", ["ERR", "1.2.3", "inf", "2 mV"])
@pytest.mark.parametrize("row", [0, 1, 150, 999])
def test_a_word_among_numbers_is_an_error_with_its_line(fftd, word, row):
    cells = [word if i == row else X[i % 8] for i in range(1000)]
    problem = fftd.refused("/spectrum", table("time,x", range(1000), cells), 422, "bad_sample")
    assert (problem["line"], problem["index"]) == (row + 2, row)


@pytest.mark.parametrize("separator, mark", [(",", "."), (";", ","), ("\t", "."), (" ", ",")])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_long_tables_are_read_exactly(fftd, separator, mark, line_end):
    values = np.random.default_rng(4).normal(size=(3, 5000)) * [[1], [1e-7], [1e3]]
    values[2] = values[2].round(2)
    text = table(separator.join("xyz"), *values.tolist(), separator=separator, line_end=line_end).replace(".", mark)
    raw = fftd.post("/spectrum?format=binary&dtype=f64&channel_count=3", values.T.tobytes())
    assert raw.status == 200 and fftd.post("/spectrum?format=binary", text).body == raw.body


def test_blocks_of_rows_are_read_as_single_cells_are(fftd):
    """--kernel radix2 reads cell by cell. Its sums round differently, in their last digits."""
    def summary(reply):
        channels = [(each["name"], each["filled"], *(f"{value or 0:.11g}" for value in each["stats"].values()))
                    for each in reply.get("channels", [])]
        return reply if "code" in reply else (reply["n"], reply.get("warnings"), channels)

    dice = random.Random(6)
    damage = ["", "\n", "\r", "\r\n", "\r\r\n", ",", ";", " ", "\t", "0", "-", "+", '"', "x", "#", "NaN", "e999"]
    with Daemon("--kernel", "radix2") as plain:
        for _ in range(400):
            columns = [[dice.randint(-99, 99) for _ in range(2500)] for _ in range(dice.randint(1, 3))]
            text = table("", *columns, separator=dice.choice(",; \t"), line_end=dice.choice(["\n", "\r\n", "\r"]))
            at = dice.randrange(len(text) // 5, len(text) // 2)
            for place in at, at + dice.randint(1, 9):
                text = text[:place] + dice.choice(damage) + text[place + dice.randint(0, 2):]
            ours, theirs = (each.post("/spectrum?max_points=1&gaps=zero", text).json() for each in (fftd, plain))
            assert summary(ours) == summary(theirs), text[at - 20:at + 30]


def test_a_word_in_a_column_that_is_not_asked_for_does_no_harm(fftd):
    decode(fftd, table("x,y", X, ["ERR", *Y[1:]]), "channel=x").check({"x": X})


def test_a_row_with_too_many_cells_is_an_error(fftd):
    assert fftd.refused("/spectrum", PLAIN.replace("\n30,", "\n30,1,"), 400, "bad_table")["line"] == 5


def test_repeated_names_are_made_unique(fftd):
    decode(fftd, table("x,x,x_2", X, Y, X)).check({"x": X, "x_2": Y, "x_2_2": X})


@pytest.mark.parametrize("text", [PLAIN, table("", X), table("", [1, 2, 3, 4])])
def test_a_file_whose_lines_curl_joined_is_refused(fftd, text):
    assert "--data-binary" in fftd.refused("/spectrum", text.replace("\n", ""), 400, "bad_table", CURL_D)["detail"]


@pytest.mark.parametrize("name, query, period_s, tolerance", [
    ("sunspots.csv", "", 11 * 365.25 * 86400, 0.03),
    ("co2-weekly.csv", "detrend=linear&f_min=1e-8", 365.25 * 86400, 0.003),
    ("tide-HNL2010.asc", "time_unit=d", 12.4206 * 3600, 1e-4), ("nab-nyc_taxi.csv", "", 86400, 1e-3),
    ("vibration-adcmxl3021.csv", "channel=3", 1 / 121.59, 1e-3), ("rigol-DS2072A-1.csv", "", 1e-3, 1e-3),
    ("rigol-DS1102E-D.csv", "", 1 / 4167, 2e-3),
])
def test_public_recordings(fftd, shared_data, name, query, period_s, tolerance):
    reply = fftd.ok(f"/spectrum?{query}", (shared_data / "signals" / name).read_bytes())
    assert reply["channels"][0]["peaks"][0]["period"] == pytest.approx(period_s, rel=tolerance)


def test_blocks_with_dates_and_text_are_read_as_single_cells_are(fftd):
    def summary(reply):
        channels = [(each["name"], each["filled"], *(f"{value:.9g}" for value in each["stats"].values()))
                    for each in reply.get("channels", [])]
        return reply if "code" in reply else (reply["n"], reply["sample_rate"], reply.get("warnings"), channels)

    dice, count = random.Random(7), 2400
    stamps = (np.datetime64("2024-02-29T23:50:00") + np.arange(count)).astype(str).tolist()
    kinds = {"when": stamps, "utc": [f'"{stamp}.25Z"' for stamp in stamps], "empty": [""] * count,
             "state": dice.choices(["ok", "", '"on hold"', "x2"], k=count), "sensor": ["a", "b"] * (count // 2),
             "x": [dice.randint(-99, 99) / 8 for _ in range(count)]}
    damage = ["", "\n", "\r", ",", ";", " ", "0", "9", "-", '"', "'", "x", "#", "NaN", "Z", "+01:00", "\nnote\n"]
    with Daemon("--kernel", "radix2") as plain:
        for _ in range(120):
            names = dice.sample([*dice.sample(sorted(set(kinds) - {"x"}), 2), "x"], 3)
            separator = dice.choice(",;\t")
            text = table(separator.join(names), *map(kinds.get, names), separator=separator,
                         line_end=dice.choice(["\n", "\r\n"]))
            at = dice.randrange(len(text) // 6, len(text) // 3)
            text = text[:at] + dice.choice(damage) + text[at + dice.randint(0, 2):]
            ours, theirs = (each.post("/spectrum?max_points=1&peaks=0", text).json() for each in (fftd, plain))
            assert summary(ours) == summary(theirs), text[at - 40:at + 40]


def test_text_that_never_repeats(fftd):
    notes = [f"note {row}" if row != 2000 else "7" for row in range(4000)]
    decoded = decode(fftd, table("note,x", notes, X * 500))
    decoded.check({"x": X * 500}, warnings={"ignored_column"})
    assert fftd.refused("/spectrum?channel=note", table("note,x", notes, X * 500), 422, "bad_sample")["line"] == 2
