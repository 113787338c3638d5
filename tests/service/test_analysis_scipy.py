"""Seeded random mixes of options against SciPy, and the laws that hold without it."""
import numpy as np
import pytest
from scipy import signal

from analysis_support import SCALES, WINDOWS, only_channel, spectrogram, spectrum, tone, values

TOLERANCE = 1e-11  # of the largest value


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw_case(rng):
    n = int(pick(rng, [rng.integers(8, 40), rng.integers(40, 3000), 1024]))
    shape = pick(rng, [(n,), (n,), (n, 3)])
    samples = rng.normal(size=shape) + (np.linspace(0, rng.normal(), n) + tone(n, rng.uniform(0, n / 2)) + 3).reshape(
        (n,) + (1,) * (len(shape) - 1))
    if len(shape) == 1 and rng.random() < 0.4:
        samples = samples + 1j * rng.normal(size=n)
    segment = int(pick(rng, [n, rng.integers(5, n), min(n, 64)]))
    options = {
        "fs": pick(rng, [1, 44100, 1 / 60, 7.3]),
        "window": pick(rng, [*WINDOWS, f"kaiser:{rng.uniform(0, 30)}", f"tukey:{rng.random()}", "tukey:0", "tukey:1"]),
        "symmetric": rng.random() < 0.3,
        "detrend": pick(rng, ["mean", "linear", "none"]),
        "scale": pick(rng, SCALES),
        "segment": segment,
        "nfft": segment + int(pick(rng, [0, 0, 1, rng.integers(2 * segment)])),
        **pick(rng, [{}, {"overlap": pick(rng, [0, 0.25, 0.75])}, {"hop": int(rng.integers(segment // 4, segment))}]),
        **pick(rng, [{}, {}, {"db": True}, {"db": True, "db_ref": 2e-5}]),
    }
    return samples * 10.0 ** rng.integers(-3, 4), options


def scipy_arguments(samples, options):
    name, _, parameter = options["window"].partition(":")
    shape = (name, float(parameter)) if parameter else name.replace("rectangular", "boxcar")
    segment = options["segment"]
    return {
        "x": np.atleast_2d(samples.T),
        "fs": options["fs"],
        "window": signal.get_window(shape, segment, fftbins=not options["symmetric"]),
        "noverlap": segment - options["hop"] if "hop" in options else int(options.get("overlap", 0.5) * segment),
        "nfft": options["nfft"],
        "detrend": {"mean": "constant", "linear": "linear", "none": False}[options["detrend"]],
        "scaling": "density" if options["scale"] in ("psd", "asd") else "spectrum",
        "return_onesided": not np.iscomplexobj(samples),
    }


def assert_matches(reply, frequency, power, samples, options):
    """`power` is SciPy's, with frequency as its last axis."""
    scale = options["scale"]
    if np.iscomplexobj(samples):
        frequency, power = np.fft.fftshift(frequency), np.fft.fftshift(power, axes=-1)
    elif scale == "amplitude":
        power[..., 1:(options["nfft"] + 1) // 2] *= 2
    expected = power if scale in ("power", "psd") else np.sqrt(power)
    actual = np.array([channel["values"] for channel in reply["channels"]])
    if options.get("db"):
        actual = options.get("db_ref", 1) * 10 ** (actual / (10 if scale in ("power", "psd") else 20))
    assert actual.shape == expected.shape
    assert np.abs(actual - expected).max() <= TOLERANCE * expected.max(), options
    np.testing.assert_allclose(reply["frequency"], frequency, rtol=1e-14)


@pytest.mark.parametrize("seed", range(10))
def test_spectrum_matches_welch(fftd, seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        samples, options = draw_case(rng)
        average = pick(rng, ["mean", "median"])
        arguments = scipy_arguments(samples, options)
        reply = spectrum(fftd, samples, average=average, **options)
        assert_matches(reply, *signal.welch(average=average, **arguments), samples, options)
        window = arguments["window"]
        assert reply["enbw"] == pytest.approx(options["fs"] * (window**2).sum() / window.sum() ** 2, rel=1e-13)
        described = np.abs(arguments["x"]) if np.iscomplexobj(samples) else arguments["x"]
        for channel, x in zip(reply["channels"], described):
            expected = {"mean": x.mean(), "rms": np.sqrt(np.mean(x**2)), "min": x.min(), "max": x.max()}
            crest_factor, kurtosis = channel["stats"].pop("crest_factor"), channel["stats"].pop("kurtosis")
            assert channel["stats"] == pytest.approx(expected, rel=1e-13)
            if len(x) > 1:
                assert crest_factor == pytest.approx(np.abs(x - x.mean()).max() / x.std(), rel=1e-11)
                assert kurtosis == pytest.approx(np.mean((x - x.mean())**4) / x.var()**2, rel=1e-11)


@pytest.mark.parametrize("seed", range(100, 105))
def test_spectrogram_matches_scipy(fftd, seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        samples, options = draw_case(rng)
        frequency, time, power = signal.spectrogram(**scipy_arguments(samples, options))
        reply = spectrogram(fftd, samples, **options)
        assert_matches(reply, frequency, power.swapaxes(1, 2), samples, options)
        np.testing.assert_allclose(reply["time"], time, rtol=1e-14)


def test_spectrogram_matches_matlab(fftd, shared_data):
    samples, frequency, time, power = (np.loadtxt(shared_data / f"matlab/spectrogram_{name}.txt") for name in "xftp")
    reply = spectrogram(fftd, samples, fs=10, window="rectangular", detrend="none", scale="psd")
    np.testing.assert_allclose(values(reply), power.T, atol=1e-10, rtol=0)
    np.testing.assert_allclose(reply["frequency"], frequency, atol=1e-9)
    np.testing.assert_allclose(reply["time"], time, atol=1e-9)


@pytest.mark.parametrize("n, nfft", [(1, 1), (2, 2), (255, 255), (256, 256), (255, 600), (256, 601)])
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_parseval(fftd, n, nfft, imaginary):
    rng = np.random.default_rng(n)
    samples = rng.normal(1, 2, n) + imaginary * rng.normal(size=n)
    reply = spectrum(fftd, samples, fs=50, window="none", detrend="none", scale="psd", nfft=nfft,
                     bands="-25,25" if imaginary else "0,25")
    mean_square = np.mean(np.abs(samples) ** 2)
    assert values(reply).sum() * reply["resolution"] == pytest.approx(mean_square, rel=1e-14)
    assert only_channel(reply)["bands"][0]["rms"] == pytest.approx(np.sqrt(mean_square), rel=1e-14)


@pytest.mark.parametrize("window", WINDOWS)
def test_noise_has_the_same_density_under_every_window(fftd, window):
    noise = np.random.default_rng(1).normal(0, 3, 40000)
    density = values(spectrum(fftd, noise, fs=100, window=window, scale="psd", segment=200, detrend="none"))
    assert density[1:-1].mean() == pytest.approx(9 / 50, rel=0.03)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_phase_matches_numpy(fftd, imaginary):
    rng = np.random.default_rng(2)
    samples = rng.normal(size=101) + imaginary * rng.normal(size=101)
    bins = np.fft.fft(samples * signal.get_window("hann", 101), 150)
    expected = np.fft.fftshift(bins) if imaginary else bins[:76]
    phase = np.array(only_channel(spectrum(fftd, samples, detrend="none", nfft=150, phase=True))["phase"])
    np.testing.assert_allclose(np.exp(1j * phase), expected / np.abs(expected), atol=1e-12)
