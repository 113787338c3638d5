"""POST /cross against SciPy, and delays that are known."""
import numpy as np
import pytest
from scipy import signal

from analysis_support import as_request, only_channel, tone, warning_codes


def cross(fftd, *channels, **options):
    return fftd.ok(*as_request("cross", np.column_stack(channels), **options))


def noise(seed, n=8192):
    return np.random.default_rng(seed).normal(size=n)


def delayed(x, samples):
    return np.fft.irfft(np.fft.rfft(x) * np.exp(-2j * np.pi * np.fft.rfftfreq(len(x)) * samples), len(x))


@pytest.mark.parametrize("seed", range(40))
def test_random_options_match_scipy(fftd, seed):
    rng = np.random.default_rng(seed)
    n, segment, count = rng.integers(400, 2000), int(rng.integers(8, 190)), rng.integers(2, 5)
    channels = (rng.normal(size=(count, n)) + rng.normal(size=n) + 3) * 10 ** rng.uniform(-30, 30, (count, 1))
    reference = rng.integers(count)
    options = {"fs": rng.uniform(0.1, 1e4), "segment": segment, "hop": rng.integers(1, segment),
               "nfft": segment + rng.integers(50), "window": rng.choice(["hann", "hamming", "blackman", "tukey:0.25"]),
               "detrend": rng.choice(["mean", "linear", "none"])}
    reply = cross(fftd, *channels, reference=reference + 1, **options)
    arguments = (options["fs"], ("tukey", 0.25) if ":" in options["window"] else options["window"], segment,
                 segment - options["hop"], options["nfft"],
                 {"mean": "constant", "linear": "linear", "none": False}[options["detrend"]])
    x = channels[reference]
    assert reply["reference"] == str(reference + 1) and len(reply["channels"]) == count - 1
    for channel in reply["channels"]:
        y = channels[int(channel["name"]) - 1]
        hz, csd = signal.csd(x, y, *arguments)
        np.testing.assert_allclose(reply["frequency"], hz, 1e-12)
        np.testing.assert_allclose(channel["coherence"], signal.coherence(x, y, *arguments)[1], 1e-8)
        np.testing.assert_allclose(channel["csd"] * np.exp(1j * np.array(channel["phase"])), csd, 1e-8)
        np.testing.assert_allclose(channel["gain"], abs(csd) / signal.welch(x, *arguments)[1], 1e-8)


def test_a_noisy_copy(fftd):
    x = noise(1, 65536)
    reply = cross(fftd, x, 0.5 * np.roll(x, 7) + 0.5 * noise(2, 65536), fs=1000, segment=512)
    y = only_channel(reply)
    assert (np.mean(y["coherence"]), np.mean(y["gain"])) == pytest.approx((0.5, 0.5), abs=0.01)
    assert y["delay"] == pytest.approx(0.007, abs=2e-5) and warning_codes(reply) == []


@pytest.mark.parametrize("samples", [0, 0.3, -2.5, 7.77, -31.4])
@pytest.mark.parametrize("kind", ["white", "inverted", "low", "band", "walk", "hum", "faint"])
def test_delays_between_samples(fftd, kind, samples):
    x = noise(1)
    if kind in ("low", "band"):
        x = signal.sosfilt(signal.butter(6, 0.1 if kind == "low" else [0.2, 0.6], kind, output="sos"), x)
    x = np.cumsum(x - x.mean()) if kind == "walk" else x
    y = delayed(x, samples) * (-1 if kind == "inverted" else 1) + noise(2) * (2 if kind == "faint" else 0.01)
    hum = tone(len(x), 409.3, 100) if kind == "hum" else 0
    reply = cross(fftd, x + hum, y + hum)
    assert only_channel(reply)["delay"] == pytest.approx(samples, abs=0.06) and warning_codes(reply) == []


@pytest.mark.parametrize("samples", [100, -120, 140, -150])
def test_a_long_delay_keeps_its_sign(fftd, samples):
    x = noise(1, 100000)
    reply = cross(fftd, x, np.roll(x, samples), segment=256)
    assert only_channel(reply)["delay"] == pytest.approx(samples, abs=0.2) and warning_codes(reply) == ["long_delay"]


def test_advice_on_a_long_delay_works(fftd):
    x = noise(1, 20000)
    (warning,) = cross(fftd, x, np.roll(x, 300))["warnings"]
    for options in warning["try"], {"auto": True}:
        reply = cross(fftd, x, np.roll(x, 300), **options)
        assert np.mean(only_channel(reply)["coherence"]) > 0.89 and warning_codes(reply) == []


@pytest.mark.parametrize("noise_level", [0, 0.1])
@pytest.mark.parametrize("window", ["hann", "hamming"])
def test_a_tone_gives_its_shortest_delay(fftd, noise_level, window):
    x, y = tone(8192, 200.4), tone(8192, 200.4, phase=-2 * np.pi * 200.4 / 8192 * 6.3)
    reply = cross(fftd, x + noise_level * noise(1), y + noise_level * noise(2), window=window)
    assert only_channel(reply)["delay"] == pytest.approx(6.3, abs=0.15) and warning_codes(reply) == ["delay_ambiguous"]


def test_unrelated_channels_have_no_delay(fftd):
    others = [noise(seed, 2000) for seed in range(2, 100)] + [np.ones(2000)]
    for options in {}, {"window": "flattop"}, {"overlap": 0.9}, {"nfft": 1000}, {"segment": 1000}, {"window": "none"}:
        reply = cross(fftd, noise(1, 2000), *others, **options)
        assert {channel["delay"] for channel in reply["channels"]} == {None} and "no_delay" in warning_codes(reply)
        assert set(reply["channels"][-1]["coherence"]) == {0}


@pytest.mark.parametrize("n", [18, 100, 1151, 1152, 70000])
@pytest.mark.parametrize("overlap", [0.5, 0.75])
def test_the_default_segment_gives_eight(fftd, n, overlap):
    assert cross(fftd, noise(1, n), noise(1, n), overlap=overlap)["segments"] >= 8


def test_few_segments(fftd):
    assert warning_codes(cross(fftd, noise(1), noise(1), segment=4096)) == ["few_segments"]


def test_range_thinning_and_tables(fftd):
    x = noise(1) + tone(8192, 1024, 9)
    y = 2 * x + noise(2)
    whole, thin = cross(fftd, x, y), cross(fftd, x, y, f_min=0.1, f_max=0.2, max_points=1)
    assert thin["frequency"] == [0.125]
    names = ["coherence", "gain", "phase", "csd"]
    row = [only_channel(whole)[name][whole["frequency"].index(0.125)] for name in names]
    assert [only_channel(thin)[name][0] for name in names] == row
    path, body = as_request("cross", np.column_stack([x, y]), f_min=0.125, f_max=0.125)
    keys = ["frequency", *(f"2_{name}" for name in names)]
    assert fftd.ok(path + "&layout=rows", body) == [dict(zip(keys, [0.125, *row]))]
    assert fftd.post(path + "&format=csv", body).body.decode().splitlines()[0] == ",".join(keys)
    assert list(np.frombuffer(fftd.post(path + "&format=binary", body).body)) == [0.125, *row]


@pytest.mark.parametrize("query, body, code, remedy", [
    ("", [1, 2, 3, 4] * 9, "one_channel", "/spectrum"),
    ("?segment=36", {"x": [1, 2] * 18, "y": [3, 1] * 18}, "bad_option", "Leave out segment"),
    ("", {"x": [1, 2], "y": [3, 1]}, "bad_option", "Send more samples"),
    ("?reference=z", {"x": [1, 2] * 18, "y": [3, 1] * 18}, "bad_option", '"x"'),
    ("?reference=y", {"x": [1, 2] * 18, "y": [3, 3] * 18}, "bad_option", "constant"),
])
def test_refusals(fftd, query, body, code, remedy):
    problem = fftd.post("/cross" + query, body).json()
    assert problem["code"] == code and remedy in problem["detail"]
