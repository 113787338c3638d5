"""Recordings that are analysed in pieces. A low --max-samples makes short files take that way."""
import io
import wave

import numpy as np
import pytest

from audio_support import RATE_HZ, STEREO, audio, encode, without_length
from daemon import Daemon

HELD = 20000
LONGER = ("repeat", "1", "synth", "pinknoise", "mix", "fade", "3")  # no two pieces are alike
FRAMES = 2 * len(STEREO)
RAW = np.random.default_rng(1).integers(-999, 999, (FRAMES, 3)).astype("<i2")


@pytest.fixture(scope="module")
def pieces():
    with Daemon("--max-samples", str(HELD), "--max-recording", "1M") as daemon:
        yield daemon


def wav():
    return audio("wav", effects=LONGER)


def numbers(daemon, path, body):
    """Advice that rests on the whole signal is given only where that is held."""
    reply = daemon.ok(path, body)
    reply["warnings"] = [each for each in reply.get("warnings", []) if "try" not in each]
    return reply


@pytest.mark.parametrize("path", [
    "/spectrum?segment=1024", "/spectrum?segment=999&overlap=0.75&window=none&bands=octave&detrend=linear",
    "/spectrum?segment=100&hop=777&average=median", "/spectrum?segment=10000&average=max&scale=psd&db&max_points=99",
    "/spectrum?segment=512&average=exponential&time_constant=0.3&weighting=A&gain=-3",
    "/spectrum?segment=256&channel=2,1", "/spectrum?segment=256&channel=2&t_min=0.31&t_max=-1",
    "/spectrum?t_min=3&phase&max_points=99", "/spectrum?t_min=-0.1&complex", "/fft?channel=2&t_min=1&t_max=1.032",
    "/spectrogram?max_frames=37", "/spectrogram?segment=4097&hop=5000&max_points=9",
    "/signal?max_points=77", "/signal?max_points=1&t_min=1", "/signal?t_max=0.6",
])
def test_pieces_give_the_very_numbers_of_the_whole(fftd, pieces, path):
    assert numbers(pieces, path, wav()) == numbers(fftd, path, wav())


@pytest.mark.parametrize("body", [
    lambda: audio("aiff", effects=LONGER), lambda: audio("flac", effects=LONGER), lambda: audio("ogg", effects=LONGER),
    lambda: audio("mp3", effects=LONGER), lambda: encode("lame -V2", wav()), lambda: encode("lame -V2", wav()) * 2,
    lambda: encode("flac --ogg", wav()), lambda: without_length(audio("flac", effects=LONGER)),
    lambda: audio("wav") * 2, lambda: audio("ogg") * 2, lambda: wav()[:-999],
    lambda: wav()[:40] + bytes(4) + wav()[44:],
    lambda: audio("flac", effects=LONGER)[:-9999], lambda: audio("ogg", effects=LONGER)[:-999],
    lambda: encode("lame -V2", wav())[:-999], lambda: audio("wav", "-e", "float", "-b", "64", effects=LONGER),
    lambda: b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + wav() + b"\r\n--b--",
], ids=["aiff", "flac", "ogg", "mp3", "trimmed mp3", "joined mp3", "flac in ogg", "flac of no length", "joined wav",
        "chained ogg", "cut wav", "wav of no size", "cut flac", "cut ogg", "cut mp3", "doubles", "form"])
def test_every_kind_of_audio(fftd, pieces, body):
    for path in ("/spectrum?segment=256", "/spectrum?segment=256&t_min=2.5"):
        assert numbers(pieces, path, body()) == numbers(fftd, path, body())


def test_raw_samples_and_arrays(fftd, pieces):
    np.save(npy := io.BytesIO(), RAW.astype(">f4"))
    for query, body in (("&dtype=i16&channel_count=3&channel=3,1", RAW.tobytes()), ("", npy.getvalue()),
                        ("&dtype=f32&channel=samples", np.float32(1e-40 * RAW).tobytes()),
                        ("&dtype=u8", bytes(FRAMES))):
        path = f"/spectrum?segment=256{query}"
        assert numbers(pieces, path, body) == numbers(fftd, path, body)


@pytest.mark.parametrize("route", ["spectrum", "spectrogram", "signal"])
def test_auto_takes_a_long_recording(pieces, route):
    reply = pieces.ok(f"/{route}?auto", audio("wav", effects=("repeat", "3")))
    assert reply["n"] == 4 * len(STEREO)
    assert reply["channels"][0]["stats"]["rms"] == pytest.approx(0.5 / np.sqrt(2), rel=1e-4)


@pytest.mark.parametrize("path, needer", [
    ("/fft?channel=1", "/fft"), ("/cross?segment=256", "/cross"), ("/spectrum", "without segment"),
    ("/spectrum?phase", "phase"), ("/spectrum?segment=256&complex", "Complex"),
    ("/spectrogram?resample=100", "resample"),
    ("/spectrum?segment=256&envelope=100,900", "envelope"), ("/spectrum?segment=256&missing=0", "missing"),
    ("/spectrum?segment=256&unwrap=360", "unwrap"), ("/spectrum?segment=256&counter=true", "counter"),
    ("/signal", "every sample"),
])
def test_what_needs_the_whole_signal_says_so(pieces, path, needer):
    problem = pieces.refused(path, wav(), 413, "too_large")
    assert needer in problem["detail"].split(" needs ")[0]
    assert str(FRAMES) in problem["detail"] and problem["limit"] == HELD


def test_the_advice_for_a_spectrum_with_no_segment_works(pieces):
    advice = pieces.refused("/spectrum", wav(), 413, "too_large")["try"]
    assert pieces.ok(f"/spectrum?segment={advice['segment']}", wav())["n"] == FRAMES


def test_only_what_is_asked_for_counts_against_an_operators_limit():
    with Daemon(env={"FFTD_MAX_SAMPLES": str(FRAMES)}) as fftd:
        problem = fftd.refused("/spectrum?segment=256", wav(), 413, "too_large")
        assert problem["limit"] == FRAMES and f"has {2 * FRAMES} samples" in problem["detail"]
        endless = without_length(audio("flac", effects=LONGER))
        assert "at least" in fftd.refused("/spectrum?segment=256", endless, 413, "too_large")["detail"]
        for body in (wav(), endless):
            assert fftd.ok("/spectrum?segment=256&channel=2", body)["n"] == FRAMES
            assert fftd.ok("/spectrum?segment=256&t_min=-1", body)["n"] == RATE_HZ


def test_a_small_file_that_decodes_to_too_much(pieces):
    silence = audio("flac", effects=("vol", "0", "repeat", "20"))
    for body in (silence, without_length(silence)):
        assert "--max-recording" in pieces.refused("/spectrum?segment=256", body, 413, "too_large")["detail"]


def test_faults_among_the_pieces(pieces):
    path = "/spectrum?segment=256&dtype=f32&fs=1000"
    samples = np.float32(RAW[:, 0])
    samples[40000] = np.nan
    assert pieces.refused(path, samples.tobytes(), 422, "missing_sample")["index"] == 40000
    assert pieces.ok(path + "&t_min=39&t_max=41", samples.tobytes())["channels"][0]["filled"] == 1
    samples[40000] = np.inf
    pieces.refused(path + "&t_min=39&t_max=41", samples.tobytes(), 422, "bad_sample")
    doubles = audio("wav", "-e", "float", "-b", "64")
    pieces.refused("/spectrum?segment=256", doubles[:-8] + np.float64(1e300).tobytes(), 422, "bad_sample")
    assert pieces.refused("/spectrum?segment=256&channel=3", wav(), 400, "bad_option")["option"] == "channel"
    assert pieces.refused("/spectrum?channel=1&complex", wav(), 400, "bad_option")["option"] == "complex"


@pytest.mark.parametrize("kind", ["flac", "ogg", "mp3"])
def test_damage_in_the_middle_is_never_silent(pieces, kind):
    whole = audio(kind, effects=LONGER)
    middle = len(whole) * 2 // 3
    body = whole[:middle] + bytes(600) + whole[middle + 600:]
    reply = pieces.post("/spectrum?segment=256", body)
    if reply.status == 400:
        reply = pieces.post(f"/spectrum?segment=256&t_max={reply.json()['try']['t_max']}", body)
        assert reply.status == 200
    else:
        assert "truncated_audio" in reply.headers["X-FFT-Warnings"]


def test_a_song_with_default_settings(fftd):
    cycle = np.int16(np.round(16384 * np.sin(2 * np.pi * np.outer(np.arange(48), [1, 3]) / 48)))
    with wave.open(song := io.BytesIO(), "wb") as writer:
        writer.setparams((2, 2, 48000, 0, "NONE", ""))
        writer.writeframes(cycle.tobytes() * 180000)
    reply = fftd.ok("/spectrum?segment=4800&overlap=0&max_points=1", song.getvalue())
    assert reply["n"] == 180 * 48000
    assert [each["peaks"][0]["frequency"] for each in reply["channels"]] == pytest.approx([1000, 3000])
