"""Audio files: whole, joined, cut, and with headers that were never finished."""
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from audio_support import RATE_HZ, STEREO, audio, encode, without_length
from daemon import Daemon
from input_support import decode

KINDS = ["wav", "aiff", "flac", "ogg", "mp3"]
FRAMES = len(STEREO)
CHANNELS = {"1": STEREO[:, 0], "2": STEREO[:, 1]}
STEP = 2.0**-14  # two of 16 bits, relative to a peak of a half
LIST_CHUNK = b"LIST" + struct.pack("<I", 14) + b"INFOISFT\2\0\0\0a\0"


def summary(fftd, body):
    reply = fftd.ok("/spectrum?max_points=1&peaks=0&segment=32&overlap=0", body)
    return reply["n"], {warning["code"] for warning in reply.get("warnings", [])}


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
        assert reply.status in (400, 415) or "truncated_audio" in reply.headers["X-FFT-Warnings"], size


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


@pytest.mark.parametrize("is_piped", [False, True])
def test_mp3_of_variable_rate_with_no_information_frame(fftd, is_piped):
    """Noise comes first, so a length that is estimated from the first frame's size is far too short."""
    wav = audio("wav")
    noise = np.random.default_rng(1).integers(-9000, 9000, 8000).astype("<i2").tobytes()
    mp3 = encode("lame -V2" if is_piped else "lame -V2 -t", wav[:44] + noise + wav[44 + len(noise):], is_piped)
    length, warnings = summary(fftd, mp3)
    assert FRAMES <= length <= FRAMES + 4 * 576 and not warnings


@pytest.mark.parametrize("tags", ["", "--add-id3v2 --tt Title", "--id3v1-only --tt Title", "--id3v2-only --tt Title"])
def test_joined_mp3_files_are_each_trimmed(fftd, tags):
    mp3 = encode(f"lame -b 96 {tags}", audio("wav"))
    alone = decode(fftd, mp3).channels
    assert len(alone["1"]) == FRAMES
    decode(fftd, mp3 * 3).check({name: np.tile(samples, 3) for name, samples in alone.items()}, RATE_HZ)


def test_mp3_frames_beyond_those_that_the_information_frame_counts(fftd):
    length, warnings = summary(fftd, encode("lame -b 96", audio("wav")) + encode("lame -b 96 -t", audio("wav")))
    assert 2 * FRAMES <= length <= 2 * FRAMES + 8 * 576 and not warnings


def test_tags_and_padding_around_an_mp3(fftd):
    mp3 = encode("lame -b 96", audio("wav"))
    picture = b"ID3\4\0\0\0\0\x10\0" + mp3[:2048]  # bytes that pass for frames
    ape = b"APETAGEX" + struct.pack("<II", 2000, 2048) + bytes(16) + mp3[:2048]
    for body in (picture + mp3, picture + bytes(300) + mp3, mp3 + ape, mp3 + bytes(1000), mp3 + b"\n"):
        assert summary(fftd, body) == (FRAMES, set())


@pytest.mark.parametrize("tail", [b"", LIST_CHUNK])
def test_mp3_inside_a_wav(fftd, tail):
    mp3 = encode("lame -V2 -t", audio("wav"))
    layout = b"fmt " + struct.pack("<IHHIIHH", 16, 0x55, 2, RATE_HZ, 0, 1, 0)
    body = b"RIFF\0\0\0\0WAVE" + layout + b"data" + struct.pack("<I", len(mp3)) + mp3 + bytes(len(mp3) % 2) + tail
    assert summary(fftd, body) == summary(fftd, mp3)


def test_mp3_goes_on_after_a_hole(fftd):
    mp3 = encode("lame -b 96", audio("wav"))
    length, warnings = summary(fftd, mp3[:10000] + bytes(3000) + mp3[13000:])
    assert 0.8 * FRAMES < length < FRAMES and warnings == {"truncated_audio"}


def test_mp3_faults_stay_off_standard_error():
    mp3 = encode("lame -b 96", audio("wav"))
    with Daemon("--log", "none") as fftd:
        fftd.ok("/spectrum", mp3[:5000] + b"\xff" * 200 + mp3[5200:])
        fftd.refused("/spectrum", b"ID3\3\0\0\0\0\0\0" + bytes(5000), 400, "bad_audio")
        assert len(fftd.log.splitlines()) == 1


@pytest.mark.parametrize("kind", ["wav", "aiff", "flac", "ogg"])
def test_other_joined_files(fftd, kind):
    assert summary(fftd, audio(kind) * 2) == (2 * FRAMES, set())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("change", ["rate 8000", "channels 1"])
def test_joined_files_that_differ_end_with_a_warning(fftd, kind, change):
    first_length, _ = summary(fftd, audio(kind))
    other = audio(kind, effects=tuple(change.split()))
    assert summary(fftd, audio(kind) + other) == (first_length, {"truncated_audio"})


def test_the_number_of_joined_files_is_limited(fftd):
    short = audio("wav", effects=("trim", "0", "32s"))
    assert summary(fftd, short * 1100) == (1024 * 32, {"truncated_audio"})
    assert summary(fftd, short + short[:30]) == (32, {"truncated_audio"})


def with_size(file, chunk, size, form):
    """Sets the size of the samples' chunk, and of the whole to match."""
    at = file.index(chunk) + 4
    return file[:4] + struct.pack(form, at - 4 + size) + file[8:at] + struct.pack(form, size) + file[at + 4:]


@pytest.mark.parametrize("kind, encoding, chunk, form, empty", [
    ("wav", "-b 16", b"data", "<I", 0), ("wav", "-b 24", b"data", "<I", 0), ("wav", "-B -b 16", b"data", ">I", 0),
    ("aiff", "-b 16", b"SSND", ">I", 8),
])
def test_a_size_that_is_stale_or_was_never_written(fftd, kind, encoding, chunk, form, empty):
    file = audio(kind, *encoding.split())
    decode(fftd, with_size(file, chunk, 4800 + empty, form)).check(CHANNELS, RATE_HZ, {"stale_header"}, STEP)
    decode(fftd, with_size(file, chunk, empty, form)).check(CHANNELS, RATE_HZ, tolerance=STEP)


@pytest.mark.parametrize("size, warnings", [(0, set()), (4800, {"stale_header"}), (4 * FRAMES, set())])
def test_rf64(fftd, size, warnings):
    wav = audio("wav")
    sizes = b"ds64" + struct.pack("<IQQQI", 28, size and size + 72, size, size // 4, 0)
    body = b"RF64\xff\xff\xff\xffWAVE" + sizes + wav[12:40] + b"\xff" * 4 + wav[44:]
    decode(fftd, body).check(CHANNELS, RATE_HZ, warnings, STEP)


@pytest.mark.parametrize("tail", [
    LIST_CHUNK, LIST_CHUNK * 2, LIST_CHUNK[:12], b"TAG" + b"t" * 125, b"ID3\3\0\0\0\0\0\4abcd", bytes(468), b"\r\n",
], ids=range(7))
def test_what_follows_the_samples_is_not_taken_for_sound(fftd, tail):
    assert summary(fftd, audio("wav") + tail) == (FRAMES, set())


@pytest.mark.parametrize("padding", [b"", b"\0"])
def test_a_chunk_of_odd_size(fftd, padding):
    wav = audio("wav", "-b", "8", effects=("channels", "1", "trim", "0", "33s"))[:44 + 33]
    assert summary(fftd, wav + padding + LIST_CHUNK) == (33, set())
    assert summary(fftd, wav + padding + LIST_CHUNK + wav) == (66, set())


@pytest.mark.parametrize("is_piped", [False, True])
def test_flac_in_ogg(fftd, is_piped):
    ogg = encode("flac --ogg", audio("wav"), is_piped)
    decode(fftd, ogg).check(CHANNELS, RATE_HZ, tolerance=STEP)
    assert summary(fftd, ogg * 2) == (2 * FRAMES, set())
    assert summary(fftd, ogg[:-100])[1] == {"truncated_audio"}
    fftd.refused("/spectrum", ogg.replace(b"fLaC", b"RIFF"), 400, "bad_audio")


def test_flac_that_states_no_length_or_too_much(fftd):
    flac = audio("flac")
    decode(fftd, without_length(flac)).check(CHANNELS, RATE_HZ, tolerance=STEP)
    decode(fftd, flac[:22] + b"\xff" * 4 + flac[26:]).check(CHANNELS, RATE_HZ, {"truncated_audio"}, STEP)
    decode(fftd, b"ID3\3\0\0\0\0\0\4abcd" + flac).check(CHANNELS, RATE_HZ, tolerance=STEP)


def test_ogg_with_a_page_missing(fftd):
    pages = encode("flac --ogg -0", audio("wav", effects=("synth", "whitenoise"))).split(b"OggS")
    reply = fftd.post("/spectrum?max_points=1", b"OggS".join(pages[:-3] + pages[-2:]))
    assert reply.headers["X-FFT-Warnings"].startswith("truncated_audio")
