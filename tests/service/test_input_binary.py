"""Raw samples, .npy files, forms, and files that are not read."""
import io
import json
import struct
import subprocess
import tarfile
import urllib.parse

import numpy as np
import pytest

from audio_support import audio
from input_support import X, Y, decode, table

BYTES = {"Content-Type": "application/octet-stream"}


@pytest.mark.parametrize("dtype", ["f64", "f32", "i32", "i16", "i8", "u8"])
def test_raw_samples(fftd, dtype):
    values = np.random.default_rng(2).integers(-128, 128, 102)
    body = (values + 128 * (dtype == "u8")).astype(f"<{dtype[0]}{int(dtype[1:]) // 8}").tobytes()
    decode(fftd, body, f"dtype={dtype}").check(values)
    decode(fftd, body, f"dtype={dtype}&complex").check(values[::2] + 1j * values[1::2])
    decode(fftd, body, f"dtype={dtype}&channel_count=3").check({str(i + 1): values[i::3] for i in range(3)})
    fftd.refused(f"/spectrum?dtype={dtype}&complex", body[:-1], 422, "length_mismatch")


@pytest.mark.parametrize("name", [
    "float64", "float32", "float16", "int64", "int32", "int16", "int8", "uint64", "uint32", "uint16", "double", "f4",
    "<f4", ">f4", ">f8", "=i2", ">i2", "<i8", "<u8", "|i1", "complex64", "complex128", ">c8",
])
def test_numpy_names_for_dtype(fftd, name):
    values = (np.array(X) * 4 + 40 * ("u" in name) + (1j * np.array(Y) if "c" in name else 0)).astype(name)
    query = "dtype=" + urllib.parse.quote(name)
    decode(fftd, values.tobytes(), query).check(values.astype(np.result_type(values, float)))


def test_other_names_for_dtype(fftd):
    decode(fftd, bytes([129, 128, 120, 255]), "dtype=uint8").check([1, 0, -8, 127])
    values = [1, -1, 2**23 - 1, -2**23]
    decode(fftd, b"".join(struct.pack("<i", value)[:3] for value in values), "dtype=i24").check(values)
    for name in ("f128", "<f16", "object", "<"):
        assert fftd.refused(f"/fft?dtype={name}", bytes(16), 400, "bad_option")["option"] == "dtype"
    assert fftd.post("/fft?format=binary&out_dtype=float32", X).headers["X-FFT-Dtype"] == "f32"


def test_every_kind_of_half_precision_number(fftd):
    values = np.array([6e-8, -6.1e-5, 0, 3e-6], "f2")
    decode(fftd, values.tobytes(), "dtype=float16").check(values.astype(float))
    values = np.array([1, np.nan, 5, 65504], "f2")
    decode(fftd, values.tobytes(), "dtype=half").check([1, 3, 5, 65504], 1, {"gaps_filled"})
    fftd.refused("/fft?dtype=float16", np.array([1, np.inf], "f2").tobytes(), 422, "bad_sample")


@pytest.mark.parametrize("dtype", ["f32", "f64"])
@pytest.mark.parametrize("headers", [BYTES, {}, {"Content-Type": "application/x-www-form-urlencoded"}], ids=range(3))
def test_raw_floats_are_told_about_dtype(fftd, dtype, headers):
    for seed in range(40):
        values = np.random.default_rng(seed).normal(size=256).astype("float" + dtype[1:])
        values[0] *= seed % 2  # a sine starts with zero bytes, as UTF-32 does
        problem = fftd.refused("/fft", values.tobytes(), 415, "unsupported_format", headers)
        assert f"look like dtype={dtype}" in problem["detail"]


def npy(array, version=None):
    np.lib.format.write_array(file := io.BytesIO(), np.asanyarray(array), version)
    return file.getvalue()


@pytest.mark.parametrize("dtype", "<f8 >f8 <f4 >f2 <i8 >i4 <i2 i1 u1 >u2 <u8 ? <c16 >c8".split())
@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy(fftd, dtype, version):
    values = (np.array([0, 5, 1, 120, 0, 3, 7, 2]) * (1 + 2j if "c" in dtype else 1)).astype(dtype)
    decode(fftd, npy(values, version)).check(values.astype(np.result_type(values, float)))


@pytest.mark.parametrize("order", "CF")
def test_npy_in_two_dimensions(fftd, order):
    columns = np.array(np.column_stack([X, Y]), order=order)
    decode(fftd, npy(columns)).check({"1": X, "2": Y})
    decode(fftd, npy(columns.T)).check({"1": X, "2": Y}, warnings={"lists_as_channels"})
    decode(fftd, npy(columns.T), "channel_count=2").check({"1": X, "2": Y})
    decode(fftd, npy(columns[:4].T), "channel_count=4&channel=3").check({"3": [X[2], Y[2]]})
    decode(fftd, npy(columns), "complex").check(np.array(X) + 1j * np.array(Y))
    for shape in ((8, 1), (1, 8), (1, 8, 1)):
        decode(fftd, npy(np.reshape(X, shape))).check(X)
    timed = np.array(np.column_stack([np.arange(8) / 50, X]), order=order)
    decode(fftd, npy(timed), "time_column=1&time_unit=s").check({"2": X}, 50)
    assert fftd.refused("/spectrum", npy(columns * 1j), 422, "many_channels")["option"] == "channel"
    decode(fftd, npy(columns * (1 + 1j)), "channel=2").check(np.array(Y) * (1 + 1j))


def test_npy_states_its_own_type(fftd):
    decode(fftd, npy(X), "dtype=f32").check(X, warnings={"option_unused"})
    decode(fftd, npy(X).replace(b"(8,), } ", b"(8L,), }")).check(X)


@pytest.mark.parametrize("body, status, code, hint", [
    (npy(np.array([1, "a"], object)), 415, "unsupported_format", "astype"),
    (npy(np.array(["abcd"])), 415, "unsupported_format", "<U4"),
    (npy(np.zeros(4, "f8,f4")), 415, "unsupported_format", "records"),
    (npy(np.zeros((2, 3, 4))), 415, "unsupported_format", "3 dimensions"),
    (npy(X).replace(b"\1\0", b"\4\0", 1), 415, "unsupported_format", "version 4"),
    (npy(np.zeros(0)), 422, "no_samples", "empty"),
    (npy(np.zeros((1100, 1100), "i1")), 413, "too_large", "1024"),
    (npy(X)[:-1], 422, "length_mismatch", "64 bytes"),
    (npy(X) + npy(X), 422, "length_mismatch", "one whole array"),
    (npy(X).replace(b"(8,), }" + b" " * 20, b"(2305843009213693960,), }  "), 422, "length_mismatch", "shape"),
    (npy(X).replace(b"(8,), }" + b" " * 20, b"(4294967296, 4294967296), }"), 422, "length_mismatch", "shape"),
    (npy(X).replace(b"(8,), ", b"(-8,),"), 400, "bad_request", "header"),
    (npy(X).replace(b"'descr'", b"'other'"), 400, "bad_request", "header"),
    (npy(X).replace(b"False", b"Maybe"), 400, "bad_request", "header"),
    (npy(X)[:40], 400, "bad_request", "header"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_faulty_npy(fftd, body, status, code, hint):
    assert hint in fftd.refused("/spectrum", body, status, code)["detail"]


def test_raw_gaps_and_infinities(fftd):
    decode(fftd, np.array([1, np.nan, 5, 2]).tobytes(), "dtype=f64").check([1, 3, 5, 2], warnings={"gaps_filled"})
    problem = fftd.refused("/fft?dtype=f32", np.array([1, 2, np.inf, 2], "f4").tobytes(), 422, "bad_sample")
    assert (problem["index"], problem["offset"]) == (2, 8)


@pytest.mark.parametrize("width", [1, 3])
def test_a_gap_or_an_infinity_is_found_deep_in_a_long_body(fftd, width):
    frames = np.tile(np.arange(600_000 // width, dtype=float)[:, None], width) + np.arange(width)
    path, row = f"/spectrum?dtype=f64&channel_count={width}&segment=64&gaps=linear", len(frames) - 1234
    means = frames.mean(axis=0).tolist()
    frames[row, -1] = np.nan
    channels = fftd.ok(path, frames.tobytes())["channels"]
    assert [channel["filled"] for channel in channels] == [0] * (width - 1) + [1]
    assert [channel["stats"]["mean"] for channel in channels] == pytest.approx(means, rel=1e-14)
    frames[row, -1] = np.inf
    problem = fftd.refused(path, frames.tobytes(), 422, "bad_sample")
    assert (problem["index"], problem["offset"]) == (row, 8 * (width * row + width - 1))


def test_dtype_on_what_is_not_raw(fftd):
    assert fftd.refused("/spectrum?dtype=i16", audio("wav"), 400, "bad_option")["option"] == "dtype"
    assert decode(fftd, "[1,2,3,4,55]", "dtype=i16").warnings == {"possible_text"}
    decode(fftd, X, "channel_count=2").check(X, warnings={"option_unused"})


def tar():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return file.getvalue()


@pytest.mark.parametrize("body, hint", [
    (np.array(X).tobytes(), "dtype"), (b"<!DOCTYPE html>", "web page"), (tar(), "tar archive"),
    (b"0".ljust(168) + b"01.01.2400.00.00512".ljust(88), "EDF"), (b"\xffBIOSEMI", "BDF"),
    (b"MATLAB 5.0 MAT-file", "writematrix"), (b"PAR1\x15\4", "read_parquet"), (b"PAR1\0\0\0\0PAR1", "Parquet"),
    (b"\0\0\0\x20ftypM4A ", "ffmpeg"), (b"\x1a\x45\xdf\xa3\x9f", "WebM"), (b"\xd0\xcf\x11\xe0", ".xls"),
    (b".snd\0\0\0\x18\0\0\0\4\0\0\0\3" + bytes(20), "WAV"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_other_files_are_refused_with_advice(fftd, body, hint):
    assert hint in fftd.refused("/spectrum", body, 415, "unsupported_format", BYTES)["detail"]


def test_tables_that_start_as_other_files_do(fftd):
    decode(fftd, table("PAR1,PAR2", X, Y)).check({"PAR1": X, "PAR2": Y})
    assert fftd.ok("/fft", "0       \n1       \n" * 32)["re"][0] == 32


@pytest.mark.parametrize("fields", [{"samples": X}, {"samples": str(X), "fs": 8}, {"samples[]": X}])
def test_form_encoded_fields_are_told_about_json(fftd, fields):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    detail = fftd.refused("/fft", urllib.parse.urlencode(fields, doseq=True), 400, "bad_table", headers)["detail"]
    assert "json=" in detail and "curl" not in detail


def curl_form(fftd, *fields):
    flags = [word for field in fields for word in ("-F", field)]
    return json.loads(subprocess.run(["curl", "-s", *flags, f"{fftd.url}/spectrum"], capture_output=True).stdout)


@pytest.mark.parametrize("content, options", [
    (lambda: table("x;y", X, Y, separator=";").encode("utf-16"), ["fs=8"]), (lambda: str(X).encode(), ["db=true"]),
    (lambda: audio("flac"), ["channel=2"]), (np.array(X).tobytes, ["dtype=f64", "window=none"]),
], ids=["table", "json", "audio", "raw"])
def test_a_form_gives_what_its_file_would(fftd, tmp_path, content, options):
    (tmp_path / "data").write_bytes(content())
    expected = fftd.ok("/spectrum?" + "&".join(options), content())
    assert curl_form(fftd, f"upload=@{tmp_path}/data", *options) == expected
    assert curl_form(fftd, *options, f"anything=@{tmp_path}/data") == expected


def test_forms_as_other_clients_write_them(fftd):
    headers = {"Content-Type": 'multipart/form-data; note="a;boundary=c"; boundary=b; charset=utf-8'}
    empty_input = '--b\nContent-Disposition: form-data; name="other"; filename=""\n\n\n'
    field = "--b \nContent-Disposition: form-data; name=fs; size=1\nX-Other: 1\n\n8\n"
    data = "--b\ncontent-disposition: form-data; name=data\n\n--bar\n" + table("", X) + "--b--"
    assert fftd.ok("/spectrum", "A preamble\n" + empty_input + field + data, headers)["sample_rate"] == 8
    long_field = field.replace("\n8\n", "\n" + "8" * 70000 + "\n")
    assert "too long" in fftd.refused("/spectrum", long_field + data, 400, "bad_request", headers)["detail"]
    for start in ("--\n", "--" + "b" * 300 + "\n"):
        assert "boundary" in fftd.refused("/spectrum", start + data, 400, "bad_request", headers)["detail"]


def test_faulty_forms(fftd):
    assert curl_form(fftd, "fs=8")["code"] == "no_samples"
    assert curl_form(fftd, f"a=@{__file__}", f"b=@{__file__}")["code"] == "bad_request"
    assert curl_form(fftd, "samples=[1,2]", "windw=hann")["code"] == "unknown_option"
    cut = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n1\n2\n3'
    fftd.refused("/spectrum", cut, 400, "bad_request", {"Content-Type": "multipart/form-data; boundary=b"})
