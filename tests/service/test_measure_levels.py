"""gain, integrate, weighting, envelope and the running averages, against SciPy and known figures."""
import numpy as np
import pytest
from scipy import signal

from analysis_support import SCALES, as_request, only_channel, peaks, spectrogram, spectrum, tone, values, warning_codes


def weighting(kind, hz):
    """IEC 61672-1, annex E, as an amplitude."""
    def response(f):
        c = f**2 / ((f**2 + 20.598997**2) * (f**2 + 12194.217**2))
        return c if kind == "c" else c * f**2 / np.sqrt((f**2 + 107.65265**2) * (f**2 + 737.86223**2))
    return np.ones_like(hz) if kind == "none" else response(hz) / response(1000)


def envelope_of(x, rate, low, high):
    hz = np.fft.fftfreq(len(x), 1 / rate)
    if np.iscomplexobj(x):
        return np.abs(np.fft.ifft(np.fft.fft(x) * ((hz >= low) & (hz <= high))))
    return np.abs(signal.hilbert(np.fft.ifft(np.fft.fft(x) * ((abs(hz) >= low) & (abs(hz) <= high))).real))


def averaged(frames, options):
    if options["average"] != "exponential":
        return getattr(frames, options["average"])(axis=1)
    power = 0
    for k, frame in enumerate(frames.T, 1):
        share = max(1 - np.exp(-options["hop"] / options["fs"] / options["time_constant"]), 1 / k)
        power = power + share * (frame - power)
    return power


@pytest.mark.parametrize("seed", range(60))
def test_random_options_match_scipy(fftd, seed):
    rng = np.random.default_rng(seed)
    n, segment, rate = rng.integers(300, 900), int(rng.integers(16, 128)), rng.uniform(500, 50000)
    x = rng.normal(size=n) + (1j * rng.normal(size=n) if seed % 4 == 0 else 2)
    options = {"fs": rate, "segment": segment, "hop": rng.integers(1, segment), "nfft": segment + rng.integers(40),
               "gain": rng.uniform(-100, 100), "integrate": rng.integers(3), "scale": "psd",
               "weighting": rng.choice(["none", "a", "c"]), "window": rng.choice(["hann", "flattop", "boxcar"])}
    analysed = options["gain"] * x
    if seed % 3 == 0:
        low, high = rng.uniform(-0.3 if seed % 4 == 0 else 0, 0.2) * rate, rng.uniform(0.25, 0.5) * rate
        options["envelope"] = f"{low},{high}"
        analysed = envelope_of(analysed, rate, low, high)
    hz, _, frames = signal.spectrogram(analysed, rate, options["window"], segment, segment - options["hop"],
                                       options["nfft"], return_onesided=np.isrealobj(analysed))
    hz, frames = np.sort(hz), frames[np.argsort(hz)]
    integration = np.where(hz != 0, 2 * np.pi * hz, np.inf) ** -float(options["integrate"])
    frames *= ((weighting(options["weighting"], hz) * integration) ** 2)[:, None]

    np.testing.assert_allclose(values(spectrogram(fftd, x, **options)), frames.T, 1e-9, 1e-13 * frames.max())
    options["average"] = rng.choice(["mean", "max", "exponential"])
    if options["average"] == "exponential":
        options["time_constant"] = rng.uniform(1, 300) / rate
    reply = spectrum(fftd, x, bands=f"{0.11 * rate},{0.37 * rate}", **options)
    expected = averaged(frames, options)
    np.testing.assert_allclose(values(reply), expected, 1e-9, 1e-13 * expected.max())
    in_band = expected[(hz >= 0.11 * rate) & (hz <= 0.37 * rate)]
    assert only_channel(reply)["bands"][0]["rms"] == pytest.approx(np.sqrt(in_band.sum() * rate / options["nfft"]))
    assert [reply[name] for name in ("gain", "integrate", "weighting")] == [
        options[name] for name in ("gain", "integrate", "weighting")]
    assert ",".join(map(str, reply.get("envelope", []))) == options.get("envelope", "")
    described = np.abs(options["gain"] * x) if np.iscomplexobj(x) else options["gain"] * x
    assert [only_channel(reply)["stats"][name] for name in ("mean", "min", "max")] == pytest.approx(
        [described.mean(), described.min(), described.max()])


@pytest.mark.parametrize("kind, hz, db", [
    ("a", 31.5, -39.525), ("a", 100, -19.143), ("A", 4000, 0.963), ("c", 31.5, -3.030), ("c", 10000, -4.405)])
def test_a_peak_is_weighted_at_its_own_frequency(fftd, kind, hz, db):
    reply = spectrum(fftd, tone(24001, hz * 24001 / 32000), fs=32000, weighting=kind, db=True)
    assert peaks(reply)[0] == pytest.approx((hz, db), abs=1.5e-3)
    assert warning_codes(reply) == []


def test_one_g_at_50_hz(fftd):
    x = 1 + tone(8000, 100)
    velocity = spectrum(fftd, x, fs=4000, gain=9806.65, integrate=1, scale="rms", bands="10,1000")
    assert peaks(velocity) == [pytest.approx((50, 22.0727), abs=1e-4)]
    assert only_channel(velocity)["bands"][0]["rms"] == pytest.approx(22.0727, abs=2e-3)
    assert values(velocity)[0] == 0 and warning_codes(velocity) == []
    assert peaks(spectrum(fftd, x, fs=4000, gain=9806.65e3, integrate=2))[0][1] == pytest.approx(99.36, abs=5e-3)


def test_peaks_are_ranked_after_shaping(fftd):
    x = sum(tone(4000, hz) for hz in range(900, 1900, 50)) + tone(4000, 20.4, 0.05)
    assert peaks(spectrum(fftd, x, fs=4000, integrate=1, peaks=1))[0][0] == pytest.approx(20.4, abs=0.01)
    x = tone(4000, 31) + tone(4000, 1000, 0.05)
    assert peaks(spectrum(fftd, x, fs=4000, weighting="a", peaks=1)) == [pytest.approx((1000, 0.05))]


@pytest.mark.parametrize("shaping", [{"weighting": "a"}, {"integrate": 1}, {"integrate": 2, "weighting": "c"}])
@pytest.mark.parametrize("window", ["hann", "flattop", "none"])
def test_a_short_list_is_the_start_of_a_long_one(fftd, shaping, window):
    x = np.cumsum(np.random.default_rng(1).normal(size=8000)) + tone(8000, 2000.3)
    few, many = (peaks(spectrum(fftd, x, fs=8000, window=window, peaks=count, **shaping)) for count in (7, 5000))
    assert few == many[:7] and len(few) == 7


@pytest.mark.parametrize("gain, integrate, turned", [(1, 1, -np.pi / 2), (1, 2, -np.pi), (-1, 0, -np.pi), (-2, 2, 0)])
def test_phase_follows(fftd, gain, integrate, turned):
    reply = spectrum(fftd, tone(64, 9, phase=0.4), fs=64, gain=gain, integrate=integrate, phase=True)
    assert only_channel(reply)["phase"][9] == pytest.approx(0.4 + turned)


@pytest.mark.parametrize("scale", SCALES)
def test_gain_is_as_if_the_samples_were_multiplied(fftd, scale):
    x = np.round(tone(1000, 50.3) + tone(1000, 100.6, 0.1), 6)
    scaled, plain = (spectrum(fftd, x, gain=gain, scale=scale, db=True) for gain in (np.pi, 1))
    assert [(hz, db - 20 * np.log10(np.pi)) for hz, db in peaks(scaled)] == [pytest.approx(p) for p in peaks(plain)]


def test_envelope_finds_the_modulation(fftd):
    x = (1 + tone(12000, 107, 0.5)) * tone(12000, 3000) + tone(12000, 30, 5)
    reply = spectrum(fftd, x, fs=12000, envelope="2k,4 kHz")
    assert peaks(reply) == [pytest.approx((107, 0.5))]
    assert reply["envelope"] == [2000, 4000] and warning_codes(reply) == []
    assert peaks(spectrum(fftd, x, fs=12000, envelope="4000,5000")) == []


@pytest.mark.parametrize("drift", [0, 1])
def test_swamped_bins_get_advice_that_works(fftd, drift):
    x = tone(20000, 500) + np.random.default_rng(1).normal(0, 0.1, 20000) + np.linspace(0, drift, 20000)
    options = {"fs": 2000, "integrate": 2}
    (warning,) = spectrum(fftd, x, **options)["warnings"]
    assert warning["code"] == "low_bins_swamp"
    for reply in spectrum(fftd, x, **options, **warning["try"]), spectrum(fftd, x, **options, auto=True):
        assert peaks(reply)[0][0] == pytest.approx(50, abs=0.01) and warning_codes(reply) == []
    assert warning_codes(spectrogram(fftd, x, segment=10000, **options)) == ["low_bins_swamp"]


@pytest.mark.parametrize("options, codes", [
    ({"integrate": 1, "segment": 200, "bands": "10,100"}, ["band_too_coarse"]),
    ({"integrate": 1, "bands": "octave"}, []),
    ({"integrate": 1, "segment": 80}, []),
    ({"integrate": 1, "fs": None}, ["assumed_rate"]),
    ({"envelope": "10,900"}, ["band_clipped"]),
    ({"envelope": "10,90", "weighting": "a"}, ["envelope_shaped"]),
    ({"segment": 100, "time_constant": 1}, ["option_unused"]),
])
def test_warnings(fftd, options, codes):
    given = {name: value for name, value in {"fs": 1000, **options}.items() if value}
    assert warning_codes(spectrum(fftd, tone(2000, 100), **given)) == codes


@pytest.mark.parametrize("options, blamed, remedy", [
    ({"gain": 0}, "gain", "not decibels"),
    ({"integrate": 3}, "integrate", "2"),
    ({"weighting": "a"}, "weighting", "Give sample_rate"),
    ({"weighting": "c", "fs": 2}, "weighting", "Leave it out"),
    ({"envelope": "400,100", "fs": 1000}, "envelope", "lower and then the upper"),
    ({"envelope": "100", "fs": 1000}, "envelope", "2000,4000"),
    ({"envelope": "-5,100", "fs": 1000}, "envelope", "no negative"),
    ({"envelope": "2000,4000"}, "envelope", "give sample_rate"),
    ({"envelope": "100,100.6", "fs": 1000}, "envelope", "Widen"),
    ({"average": "exponential", "segment": 100}, "time_constant", "0.125"),
])
def test_refusals(fftd, options, blamed, remedy):
    problem = fftd.post(*as_request("spectrum", tone(2000, 100), **options)).json()
    assert (problem["code"], problem["option"]) == ("bad_option", blamed) and remedy in problem["detail"]
