"""Audio, raw samples, forms, and files that are not read."""
import functools
import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from daemon import Daemon
from input_support import X, Y, decode, table

RATE_HZ = 16000
STEREO = np.stack([0.5 * np.sin(2 * np.pi * hz * np.arange(2 * RATE_HZ) / RATE_HZ) for hz in (440, 1000)], axis=1)
KINDS = ["wav", "aiff", "flac", "ogg", "mp3"]
BYTES = {"Content-Type": "application/octet-stream"}


@functools.cache
def audio(kind, *encoding, effects=()):
    """SoX writes WAV and AIFF itself, so that libsndfile is not its own witness."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"sound.{kind}")
        subprocess.run(["sox", "--no-dither", "-V1", "-t", "f64", "-r", str(RATE_HZ), "-c", "2", "-",
                        *(encoding or ("-b", "16")), file, *effects], input=STEREO.tobytes(), check=True)
        return file.read_bytes()


@pytest.mark.parametrize("kind, encoding, bits", [
    ("wav", "-b 8", 8), ("wav", "-b 16", 16), ("wav", "-b 24", 24), ("wav", "-e float -b 32", 24),
    ("wav", "-B -b 16", 16), ("aiff", "-b 16", 16), ("flac", "-b 24", 24),
])
def test_lossless_audio(fftd, kind, encoding, bits):
    decoded = decode(fftd, audio(kind, *encoding.split()))
    decoded.check({"1": STEREO[:, 0], "2": STEREO[:, 1]}, RATE_HZ, tolerance=2.0**(2 - bits))
    assert decoded.rate_source == "header"


@pytest.mark.parametrize("kind", ["ogg", "mp3"])
def test_lossy_audio(fftd, kind):
    reply = fftd.ok("/spectrum", audio(kind))
    peaks = [channel["peaks"][0] for channel in reply["channels"]]
    assert [peak["frequency"] for peak in peaks] == pytest.approx([440, 1000], abs=0.1)
    assert [peak["value"] for peak in peaks] == pytest.approx([0.5, 0.5], rel=0.06)
    assert "warnings" not in reply


@pytest.mark.parametrize("kind", KINDS)
def test_cut_audio_is_never_silent(fftd, kind):
    whole = audio(kind)
    for size in [20, 44, *(len(whole) * tenths // 10 + 1 for tenths in range(1, 10)), len(whole) - 3]:
        reply = fftd.post("/spectrum?max_points=1", whole[:size])
        assert reply.status in (400, 415) or reply.headers["X-FFT-Warnings"] == "truncated_audio", size


def test_decoded_length_is_limited_whatever_the_header_says():
    silence = bytearray(audio("flac", effects=("vol", "0", "repeat", "20")))
    with Daemon("--max-samples", "100000") as fftd:
        assert fftd.refused("/spectrum", bytes(silence), 413, "too_large")["limit"] == 100000
        silence[22:26] = bytes(4)  # STREAMINFO's count of samples: unknown
        fftd.refused("/spectrum", bytes(silence), 413, "too_large")


def test_concurrent_audio_errors_stay_apart(fftd):
    wav = audio("wav")
    bodies = [wav[:22] + bytes(2) + wav[24:], wav[:36] + b"junk" + wav[40:], wav]
    alone = [fftd.post("/spectrum?max_points=4", body).body for body in bodies]
    assert len(set(alone)) == 3
    with ThreadPoolExecutor(6) as clients:
        assert list(clients.map(lambda body: fftd.post("/spectrum?max_points=4", body).body, bodies * 40)) == alone * 40


def test_a_public_file_with_seven_channels(fftd, shared_data):
    channels = {str(c + 1): (1 - c / 7) * np.cos(2 * np.pi * (c + 1) * np.arange(15) / 14) for c in range(7)}
    decode(fftd, (shared_data / "audio/test_wavex_pcm24.wav").read_bytes()).check(channels, 44100, tolerance=1e-5)


@pytest.mark.parametrize("dtype", ["f64", "f32", "i32", "i16", "i8", "u8"])
def test_raw_samples(fftd, dtype):
    values = np.random.default_rng(2).integers(-128, 128, 102)
    body = (values + 128 * (dtype == "u8")).astype(f"<{dtype[0]}{int(dtype[1:]) // 8}").tobytes()
    decode(fftd, body, f"dtype={dtype}").check(values)
    decode(fftd, body, f"dtype={dtype}&complex").check(values[::2] + 1j * values[1::2])
    decode(fftd, body, f"dtype={dtype}&channel_count=3").check({str(i + 1): values[i::3] for i in range(3)})
    fftd.refused(f"/spectrum?dtype={dtype}&complex", body[:-1], 422, "length_mismatch")


def test_raw_gaps_and_infinities(fftd):
    decode(fftd, np.array([1, np.nan, 5, 2]).tobytes(), "dtype=f64").check([1, 3, 5, 2], warnings={"gaps_filled"})
    problem = fftd.refused("/fft?dtype=f32", np.array([1, 2, np.inf, 2], "f4").tobytes(), 422, "bad_sample")
    assert (problem["index"], problem["offset"]) == (2, 8)


def test_dtype_on_what_is_not_raw(fftd):
    assert fftd.refused("/spectrum?dtype=i16", audio("wav"), 400, "bad_option")["option"] == "dtype"
    assert decode(fftd, "[1,2,3,4,55]", "dtype=i16").warnings == {"possible_text"}
    decode(fftd, X, "channel_count=2").check(X, warnings={"option_unused"})


@pytest.mark.parametrize("body, hint", [
    (np.array(X).tobytes(), "dtype"), (b"<!DOCTYPE html>", "web page"),
    (b".snd\0\0\0\x18\0\0\0\4\0\0\0\3" + bytes(20), "WAV"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_other_files_are_refused_with_advice(fftd, body, hint):
    assert hint in fftd.refused("/spectrum", body, 415, "unsupported_format", BYTES)["detail"]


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


def test_faulty_forms(fftd):
    assert curl_form(fftd, "fs=8")["code"] == "no_samples"
    assert curl_form(fftd, f"a=@{__file__}", f"b=@{__file__}")["code"] == "bad_request"
    assert curl_form(fftd, "samples=[1,2]", "windw=hann")["code"] == "unknown_option"
    cut = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n1\n2\n3'
    fftd.refused("/spectrum", cut, 400, "bad_request", {"Content-Type": "multipart/form-data; boundary=b"})
