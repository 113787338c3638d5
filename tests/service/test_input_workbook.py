""".xlsx, as openpyxl and LibreOffice write it, and with faults put in."""
import datetime
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from daemon import Daemon
from input_support import X, Y, decode, table

SHEET = "xl/worksheets/sheet1.xml"
LIBREOFFICE = (Path(__file__).parent / "files/libreoffice.xlsx").read_bytes()
ROWS = [["x", "y"], *zip(X, Y)]
START = datetime.datetime(2024, 2, 29, 23, 59, 58)


def workbook(rows=ROWS, first_format=None, epoch=None, iso_dates=False, **sheets):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch or book.epoch
    book.remove(book.active)
    for name, content in (sheets or {"Data": rows}).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in content:
            sheet.append(row)
        for cell in sheet["A"] if first_format else ():
            cell.number_format = first_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def changed(body, change, path=SHEET, method=zipfile.ZIP_DEFLATED):
    """`change` gives the file's new text, or None to leave it out."""
    with zipfile.ZipFile(io.BytesIO(body)) as old, zipfile.ZipFile(file := io.BytesIO(), "w", method) as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if (text := change(text) if name == path else text) is not None:
                new.writestr(name, text)
    return file.getvalue()


def with_cells(xml):
    return changed(workbook(), lambda text: re.sub("<sheetData>.*</sheetData>", f"<sheetData>{xml}</sheetData>", text))


def test_a_workbook_from_libreoffice(fftd):
    body = LIBREOFFICE
    decode(fftd, body, "channel=Wave").check({"Wave": [3, 0, -3, 0] * 8}, 8, {"assumed_sheet"})
    assert decode(fftd, body, "sheet=log&channel=Checked").filled == {"Checked": 1}
    start_s = START.replace(tzinfo=datetime.timezone.utc).timestamp()
    assert fftd.ok("/spectrogram?channel=Wave", body)["start_time"] == start_s


@pytest.mark.parametrize("rows, query", [
    (ROWS, ""), ([[x] for x in X], ""), ([X], ""),
    ([["Pump 7"], [], ["Time", "p", "note"], ["ms", "bar"], *([10 * i, x, "a; b, c"] for i, x in enumerate(X))], ""),
    ([["fs = 2.5 kHz"], ["x", "y"], *zip(X, [*Y[:3], None, *Y[4:]])], ""),
    ([[], [7], ["v"], [99], *([x] for x in X), [99]], "header_row=3&first_row=5&last_row=12"),
    ([[None, "x", "y"], *([None, str(x), y] for x, y in zip(X, Y))], ""),
    ([["t", "sensor", "value"], *([i // 2, "ab"[i % 2], x] for i, x in enumerate(X + Y))], ""),
], ids=["plain", "column", "row", "titles", "rate and gap", "rows named", "numbers as text", "long"])
def test_rows_take_the_way_of_any_table(fftd, rows, query):
    width = max(map(len, rows))
    cells = [[*("" if cell is None else str(cell) for cell in row), *[""] * (width - len(row))] for row in rows]
    text = "".join("\t".join(row) + "\n" for row in cells)
    assert fftd.ok(f"/spectrum?{query}", workbook(rows)) == fftd.ok(f"/spectrum?{query}", text)


@pytest.mark.parametrize("style", [
    {}, {"epoch": openpyxl.utils.datetime.CALENDAR_MAC_1904}, {"iso_dates": True}, {"first_format": "mm-dd-yy"},
    {"first_format": "[$-409]mmm\\ d;@"}, {"first_format": "h:mm:ss"}, {"first_format": "mmmm"},
], ids=str)
def test_dates_are_known_by_their_format(fftd, style):
    rows = [["a", "x"], *([START + datetime.timedelta(seconds=i / 2), x] for i, x in enumerate(X))]
    reply = fftd.ok("/spectrogram", workbook(rows, **style))
    assert (reply["sample_rate"], reply["start_time"]) == (2, START.replace(tzinfo=datetime.timezone.utc).timestamp())


def test_dates_around_the_false_leap_day(fftd):
    rows = [[datetime.date(1900, 2, 25) + datetime.timedelta(days=i), x] for i, x in enumerate(X)]
    decode(fftd, workbook([["day", "x"], *rows])).check({"x": X}, 1 / 86400)


@pytest.mark.parametrize("code, step_s", [("mm:ss.000", 0.001), ("h:mm", 60), ("[h]:mm:ss", 43200), ("[s]", 2)])
def test_times_with_no_date(fftd, code, step_s):
    rows = [["a", "x"], *([i * step_s / 86400, x] for i, x in enumerate(X))]
    decode(fftd, workbook(rows, code)).check({"x": X}, 1 / step_s)


@pytest.mark.parametrize("code", [
    '0.0 "days"', '"d"0', "[Red]0.00", "0.00E+00", "\\s0", "0.0 mm", "General", "_(#,##0_)", "0%",
])
def test_formats_that_are_no_dates(fftd, code):
    decode(fftd, workbook([["x"], *([abs(x)] for x in X)], code)).check({"x": np.abs(X)})


def test_choosing_a_sheet(fftd):
    long = [["x"], *([x] for x in X * 2)]
    body = workbook(Notes=[["gain", 2], ["offset", 3]], Hidden=long * 2, Data=long, Empty=[],
                    **{"1": [[y] for y in Y * 3]})
    decode(fftd, body).check({"x": X * 2}, warnings={"assumed_sheet"})
    decode(fftd, body, "sheet=DATA").check({"x": X * 2})
    decode(fftd, body, "sheet=3").check({"x": X * 2})
    assert fftd.ok("/spectrum?sheet=1", body)["n"] == 24
    assert '"Notes", "Hidden", "Data"' in fftd.refused("/spectrum?sheet=6", body, 400, "bad_option")["detail"]
    fftd.refused("/spectrum?sheet=Empty", body, 422, "no_samples")
    assert '"Data"' in fftd.refused("/spectrum", workbook([["x", "y"]]), 422, "no_samples")["detail"]
    decode(fftd, workbook(Sheet1=[], Sheet2=ROWS, Sheet3=[["words"]])).check({"x": X, "y": Y})
    decode(fftd, table("x", X), "sheet=1").check({"x": X}, warnings={"option_unused"})


def test_text_stays_in_its_cell(fftd):
    decode(fftd, workbook([['"a" <b>', "c\td\ne"], *zip(X, Y)])).check({'"a" <b>': X, "c d e": Y})
    rows = [["x", "y"], *([x, str(y).replace(".", ",")] for x, y in zip(X, Y))]
    decode(fftd, workbook(rows), "decimal=comma").check({"x": X, "y": Y})


def test_inline_strings_runs_prefixes_and_cells_with_no_place(fftd):
    header = '<row><c t="inlineStr"><is><r><t>lo</t></r><r><t>ad</t></r><rPh><t>guide</t></rPh></is></c></row>'
    body = with_cells(header + "".join(f"<row><c><f>1+1</f><v>{x}</v></c></row>" for x in X))
    decode(fftd, body).check({"load": X})
    prefixed = changed(body, lambda text: re.sub("<(/?)(?=[a-z])", r"<\1x:", text).replace("xmlns=", "xmlns:x="))
    decode(fftd, prefixed).check({"load": X})
    runs = "<si><r><t>a</t></r><r><t>b</t></r><rPh><t>c</t></rPh></si>"
    shared = changed(LIBREOFFICE, lambda text: re.sub("<si><t[^>]*>Wave</t></si>", runs, text), "xl/sharedStrings.xml")
    assert list(decode(fftd, shared, "sheet=Log&channel=ab").channels) == ["ab"]


def test_an_error_names_the_row(fftd):
    problem = fftd.refused("/fft", workbook([["x"], [], [1], [2], ["oops"], [4]]), 422, "bad_sample")
    assert problem["line"] == 5 and "offset" not in problem


def test_formulas_that_were_never_computed(fftd):
    rows = [["t", "x"], *([i, f"=A{i + 2}"] for i in range(8))]
    assert "first in B2" in fftd.refused("/spectrum", workbook(rows), 400, "bad_table")["detail"]
    decode(fftd, workbook([*ROWS, ["=SUM(A2:A9)"]])).check({"x": X, "y": Y}, warnings={"uncomputed_formulas"})


def test_a_cell_in_the_far_corner(fftd):
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert "XFD1048576" in fftd.refused("/spectrum", with_cells(far), 400, "bad_table")["detail"]
    beside = changed(workbook(), lambda text: text.replace("</sheetData>", far + "</sheetData>"))
    decode(fftd, beside).check({"x": X, "y": Y}, warnings={"ignored_column"})


LAUGHS = "<!DOCTYPE w [<!ENTITY a0 '1'>" + "".join(f"<!ENTITY a{i + 1} '{f'&a{i};' * 10}'>" for i in range(9)) + "]>"


@pytest.mark.parametrize("change, hint", [
    (lambda text: LAUGHS + text.replace("3.5", "&a9;"), "document type"),
    (lambda text: "<!DOCTYPE w [<!ENTITY e SYSTEM 'other.xml'>]>" + text.replace("3.5", "&e;"), "document type"),
    (lambda text: text.replace("3.5", "&e;"), "undefined entity"),
    (lambda text: text[:-200], "sheet1.xml: "), (lambda text: None, "sheet1.xml is missing"),
    (lambda text: "<a>" * 10**6, "nested"), (lambda text: "<a b='" + "c" * 10**7, "too long"),
    (lambda text: text.replace('<row r="4"', '<row r="2"'), "A2 is out of order"),
    (lambda text: text.replace('r="B4"', 'r="A4"'), "A4 is out of order"),
    (lambda text: text.replace('<row r="4"', '<row r="4000000000"'), "row numbered"),
    (lambda text: text.replace('t="n"><v>7<', 't="s"><v>7<'), "string that is missing"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_faulty_xml(fftd, change, hint):
    assert hint in fftd.refused("/spectrum", changed(workbook(), change), 400, "bad_table")["detail"]


def test_damaged_archives(fftd):
    body = workbook()
    stored = changed(body, str, method=zipfile.ZIP_STORED)
    for damaged in (body[:-30], body[:100], stored.replace(b"<v>3.5</v>", b"<v>4.5</v>"),
                    changed(body, str, method=zipfile.ZIP_BZIP2), changed(body, lambda text: None, "xl/styles.xml")):
        assert "damaged" in fftd.refused("/spectrum", damaged, 400, "bad_table")["detail"]
    whole = fftd.ok("/spectrum", body)
    for at in range(4, len(body), 37):
        reply = fftd.post("/spectrum", body[:at] + bytes([body[at] ^ 0x55]) + body[at + 1:])
        assert reply.status in (400, 413, 415) or reply.json() == whole, at


def test_other_archives_are_named(fftd):
    np.savez(npz := io.BytesIO(), x=X)
    assert ".npz" in fftd.refused("/spectrum", npz.getvalue(), 415, "unsupported_format")["detail"]
    with zipfile.ZipFile(ods := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    assert ".ods" in fftd.refused("/spectrum", ods.getvalue(), 415, "unsupported_format")["detail"]


def test_what_a_workbook_inflates_to_counts_against_max_body():
    wide = '<row><c r="BZZ1"><v>1</v></c></row>'
    with Daemon("--max-body", "1M") as fftd:
        for cells in (" " * 2**20, wide * 600, wide + "<row><c><v>1</v></c></row>" * 600):
            assert fftd.refused("/spectrum", with_cells(cells), 413, "too_large")["limit"] == 2**20
