"""JSON in all its shapes, and malformed."""
import json

import numpy as np
import pytest

from input_support import EPOCH_S, X, Y, decode

Z = [complex(re, im) for re, im in zip(X, Y)]
TIMES = [EPOCH_S + 10 * i for i in range(len(X))]
ROWS = [{"ts": t, "x": x, "y": y} for t, x, y in zip(TIMES, X, Y)]
BOTH = {"x": X, "y": Y}


@pytest.mark.parametrize("body", [
    X, {"samples": X}, {"data": X}, {"values": X}, {"signal": X}, {"Samples": X}, [X], [[x] for x in X],
    [str(x) for x in X], dict(enumerate(X)), {"samples": dict(enumerate(X))}, {"data": {"samples": X}},
    json.dumps({"samples": X}, indent="\t"), '{"s\\u0061mples":%s}' % X, f"\r\n {X} \n", f"\ufeff{X}",
    str(X).encode("utf-16"), str(X).encode("utf-16-be"), str(X).encode("utf-32"),
], ids=lambda body: str(body)[:24])
def test_one_channel(fftd, body):
    assert decode(fftd, body).check(X).rate_source == "default"


def test_keys_sorted_as_text_are_put_in_order(fftd):
    samples = X + Y
    decode(fftd, json.dumps({str(i): x for i, x in enumerate(samples)}, sort_keys=True)).check(samples)


@pytest.mark.parametrize("body, query", [
    ({"re": X, "im": Y}, ""), ({"imag": Y, "real": X}, ""), ([{"im": y, "re": x} for x, y in zip(X, Y)], ""),
    (list(zip(X, Y)), "pairs=complex"), ({"samples": list(zip(X, Y)), "pairs": "complex"}, ""),
])
def test_complex(fftd, body, query):
    decode(fftd, body, query).check(Z)


@pytest.mark.parametrize("body", [
    {"time": TIMES, **BOTH}, {**BOTH, "timestamp": TIMES}, {"t": TIMES, "channels": BOTH}, ROWS, {"data": ROWS},
    [dict(reversed(row.items())) if i % 2 else row for i, row in enumerate(ROWS)],
    "\n".join(map(json.dumps, ROWS)), "".join(json.dumps(row) + "\r\n\r\n" for row in ROWS),
    "".join(map(json.dumps, ROWS)),
    {"columns": ["time", "x", "y"], "data": list(zip(TIMES, X, Y))},
    {name: {str(1000 * t): value for t, value in zip(TIMES, values)} for name, values in BOTH.items()},
    {str(1000 * t): {"x": x, "y": y} for t, x, y in zip(TIMES, X, Y)},
    [{"name": name, "data": list(zip(TIMES, values))} for name, values in BOTH.items()],
], ids=lambda body: str(body)[:24])
def test_named_channels_with_time(fftd, body):
    assert decode(fftd, body).check(BOTH, 0.1).rate_source == "time"


def test_nested_rows_get_dotted_names(fftd):
    rows = [{"ts": t, "acc": {"x": x}, "v": [x, y]} for t, x, y in zip(TIMES, X, Y)]
    decode(fftd, rows).check({"acc.x": X, "v.1": X, "v.2": Y}, 0.1)


def test_pairs(fftd):
    decode(fftd, list(zip(TIMES, X))).check(X, 0.1)
    decode(fftd, list(zip(X, TIMES)), "pairs=value_time").check(X, 0.1)
    reply = fftd.ok("/fft", list(zip(TIMES, X)))
    assert reply["re"][0] == sum(TIMES)
    assert [warning["code"] for warning in reply["warnings"]] == ["possible_time"]


def test_time_taken_from_the_samples_leaves_none(fftd):
    fftd.refused("/spectrum?time_column=2", list(zip(TIMES, X)), 422, "no_samples")


def test_few_long_lists_are_channels(fftd):
    decode(fftd, [X, Y]).check({"1": X, "2": Y}, warnings={"lists_as_channels"})


def test_other_members_are_skipped_with_a_warning(fftd):
    decode(fftd, {"meta": {"samples": [1, 2]}, "gain": [1, 2], "samples": X}).check(X, warnings={"ignored_key"})
    decode(fftd, [{**row, "site": "a"} for row in ROWS]).check(BOTH, 0.1, {"ignored_column"})


@pytest.mark.parametrize("query, names", [("y", "y"), ("2", "y"), ("y,x", "yx"), ("Y", "y")])
def test_channels_are_picked_by_name_or_position(fftd, query, names):
    decode(fftd, ROWS, f"channel={query}").check({name: BOTH[name] for name in names}, 0.1)


def test_a_wrong_choice_of_channels_lists_them(fftd):
    for path, status, code in ("/fft", 422, "many_channels"), ("/spectrum?channel=z", 400, "bad_option"):
        assert '"x", "y"' in fftd.refused(path, ROWS, status, code)["detail"]


@pytest.mark.parametrize("gap", ["null", "NaN", '"NaN"', '""'])
def test_gaps(fftd, gap):
    body = f"[{gap},1,{gap},{gap},7,2,4,{gap}]"
    assert decode(fftd, body).check([1, 1, 3, 5, 7, 2, 4, 4], warnings={"gaps_filled"}).filled == {"samples": 4}
    decode(fftd, body, "gaps=zero").check([0, 1, 0, 0, 7, 2, 4, 0], warnings={"gaps_filled"})
    assert fftd.refused("/fft", f"[1,2,{gap},4]", 422, "missing_sample")["index"] == 2
    fftd.refused("/spectrum", f"[1,{gap},{gap},{gap},4]", 422, "missing_sample")


@pytest.mark.parametrize("bad", ['"x"', "true", "[1]", "{}", "1e999", '"1e999"', '"1,5"', '"0x10"'])
@pytest.mark.parametrize("index", [1, 70, 99])
def test_a_bad_sample_is_located(fftd, bad, index):
    body = "[" + "1.5," * index + bad + ",2" * (99 - index) + "]"
    problem = fftd.refused("/spectrum", body, 422, "bad_sample")
    assert (problem["index"], problem["offset"]) == (index, 1 + 4 * index)


@pytest.mark.parametrize("before, after", [
    ("[1,2", ""), ("[1,2,", "]"), ("[1 ", "2]"), ("[1,2]", "x"), ('{"samples":[1,2],', "}"), ('{"samples" ', "[1]}"),
    ("{", "'samples':[1]}"), ("{", "samples:[1]}"), ("[1,", ".5]"), ("[1,", "+5]"), ('{"a":[1,2', "}"),
    ("", "array([1., 2.,\n       3., 4.])\n"),
    ("[1,2", "/* open ]"), ("", "```json\n[\n1,\n2\n]\n```\n"), ("", "HTTP/1.1 200 OK\r\n\r\n[1,2]"),
])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_malformed_json_is_located(fftd, before, after, encoding):
    problem = fftd.refused("/fft", (before + after).encode(encoding), 400, "bad_json")
    assert problem["offset"] == len(before.encode(encoding))


@pytest.mark.parametrize("body, status, code", [
    ("", 422, "no_samples"), ("[]", 422, "no_samples"), ("{}", 422, "no_samples"),
    ('{"samples":[]}', 422, "no_samples"), ('{"re":[1,2],"im":[1]}', 422, "length_mismatch"),
    ('{"x":[1,2,1],"y":[1,2]}', 422, "length_mismatch"), ("[[1,2],[3]]", 422, "bad_sample"),
    ('{"samples":[1],"samples":[2]}', 400, "bad_option"), ('[{"x":1,"x":2}]', 400, "bad_option"),
    ('{"samples":[1],"a":' + "[" * 64 + "]" * 64 + "}", 400, "bad_json"),
    ('{"samples":[1],"scale":"psd\\u0000"}', 400, "bad_option"),
    ('{"samples":[1],"scale":"p\\u0000sd"}', 400, "bad_option"),
    ({f"c{i}": [1, 2] for i in range(1025)}, 413, "too_large"),
], ids=lambda value: str(value)[:30])
def test_refusals(fftd, body, status, code):
    fftd.refused("/spectrum", body, status, code)


def test_names_are_made_unique_and_valid(fftd):
    body = b'{"a\\ud800":%s,"b\\n\xff":%s,"b \xff":%s,"\\ud83d\\ude00":%s}' % ((str(X).encode(),) * 4)
    assert list(decode(fftd, body).channels) == ["a\ufffd", "b \xff", "b \xff_2", "\U0001f600"]


def test_long_lists_of_mixed_spellings_are_read_exactly(fftd):
    random = np.random.default_rng(5)
    spellings = "{!r}", "{:.3f}", "{:.0f}", "{:E}", '"{!r}"', " {!r}\n"
    cells = [random.choice(spellings, p=[0.5, 0.2, 0.2, 0.08, 0.01, 0.01]).format(float(x))
             for x in random.normal(size=4096) * 100]
    as_doubles = np.array([float(cell.strip('"')) for cell in cells]).tobytes()
    assert fftd.ok("/fft", f"[{','.join(cells)}]") == fftd.ok("/fft?dtype=f64", as_doubles)


def test_the_json_test_suite(fftd, shared_data):
    """Each file is a skipped member's value, so that only its syntax is judged."""
    files = sorted((shared_data / "json").glob("[yn]_*.json"))
    replies = {file.name: fftd.post("/fft", b'{"samples":[1],"note":%s}' % file.read_bytes()) for file in files}
    wrong = {name for name, reply in replies.items() if reply.status != (200 if name[0] == "y" else 400)}
    assert len(files) > 100 and wrong <= {"n_number_NaN.json"}
