"""gzip, as a file and as a Content-Encoding."""
import gzip
import io
import zlib

import numpy as np
import pytest

import wire
from audio_support import audio
from daemon import Daemon
from input_support import X, Y, decode, table

CSV = table("x,y", X, Y).encode()
ENCODED = {"Content-Encoding": "gzip"}


def form(content):
    return b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.gz"\r\n\r\n' + content + b"\r\n--b--\r\n"


def npy():
    np.save(file := io.BytesIO(), X)
    return file.getvalue()


@pytest.mark.parametrize("content, query", [
    (lambda: CSV, ""), (lambda: str(X).encode(), ""), (lambda: CSV.decode().encode("utf-16"), ""), (npy, ""),
    (lambda: audio("wav"), ""), (np.array(X).tobytes, "&dtype=f64"), (lambda: b"1\n2\n-4\n" * 50000, ""),
], ids=["table", "json", "utf-16", "npy", "audio", "raw", "heavy"])
def test_gzip_around_any_format(fftd, content, query):
    path, plain = "/spectrum?max_points=9" + query, content()
    packed, expected = gzip.compress(plain), fftd.ok(path, plain)
    assert fftd.ok(path, packed) == expected
    assert fftd.ok(path, packed, ENCODED) == expected
    assert fftd.ok(path, form(packed)) == expected
    assert fftd.ok(path, gzip.compress(form(plain)), ENCODED) == expected
    assert fftd.ok(path, gzip.compress(form(packed)), ENCODED) == expected


@pytest.mark.parametrize("coding, body", [
    ("identity, gzip", gzip.compress(CSV)), ("X-GZIP", gzip.compress(CSV)), ("identity", CSV), ("", CSV),
    ("deflate", zlib.compress(CSV)), ("deflate,gzip", gzip.compress(zlib.compress(CSV))),
], ids=lambda value: value if isinstance(value, str) else "")
def test_content_encoding_is_a_list(fftd, coding, body):
    decode(fftd, body, headers={"Content-Encoding": coding}).check({"x": X, "y": Y})


def test_codings_that_cannot_be_undone(fftd):
    for coding in ("br", "identity, zstd", "gzip, compress"):
        problem = fftd.refused("/fft", CSV, 415, "unsupported_format", {"Content-Encoding": coding})
        assert "Use gzip" in problem["detail"]
    assert "it is not" in fftd.refused("/fft", b"[1,0,-1,0]", 415, "unsupported_format", ENCODED)["detail"]
    with fftd.connect() as connection:
        extra = "Content-Encoding: identity\r\nContent-Encoding: br\r\nConnection: close\r\n"
        connection.sendall(wire.head(3, extra=extra) + b"[1]")
        assert wire.read_until_closed(connection).startswith(b"HTTP/1.1 415")


def test_joined_members_and_padding(fftd):
    for body in (gzip.compress(CSV[:30]) + gzip.compress(CSV[30:]), gzip.compress(CSV) + bytes(500) + b"\n"):
        decode(fftd, body).check({"x": X, "y": Y})


def test_damage_is_never_silent(fftd):
    packed = gzip.compress(CSV)
    flipped = [packed[:at] + bytes([packed[at] ^ 1]) + packed[at + 1:] for at in range(10, len(packed))]
    for body in [*(packed[:size] for size in range(3, len(packed))), *flipped, packed + b"1,2\n"]:
        assert "gzip -t" in fftd.refused("/spectrum", body, 400, "bad_request")["detail"]


def test_what_it_inflates_to_counts_against_max_body():
    fitting = b"[1,0,-1,0]".ljust(2**20)
    with Daemon("--max-body", "1M") as fftd:
        assert fftd.ok("/fft", gzip.compress(fitting))["n"] == 4
        lying = gzip.compress(fitting * 9)[:-4] + b"\x09\0\0\0"
        for body in (gzip.compress(fitting + b" "), lying, gzip.compress(fitting) * 200):
            assert fftd.refused("/fft", body, 413, "too_large")["limit"] == 2**20


def test_nesting_is_limited(fftd):
    body = CSV
    for _ in range(4):
        body = gzip.compress(body)
    fftd.refused("/spectrum", body, 415, "unsupported_format")


@pytest.mark.parametrize("count", [4, 64])
def test_raw_samples_that_start_as_gzip_does(fftd, count):
    values = [31, -117, 8] + [0] * (count - 3)
    decode(fftd, np.array(values, "i1").tobytes(), "dtype=i8").check(values)
