"""The ordinary build on emulated CPUs, which trap any instruction that their model lacks."""
import numpy as np
import pytest
from scipy import signal

from daemon import BINARY, Daemon

KERNELS = {"qemu64": "sse2", "SandyBridge": "sse2", "Haswell": "avx2"}  # without AVX, without AVX2, without AVX-512


@pytest.fixture(scope="module", params=KERNELS)
def model(request):
    return request.param


@pytest.fixture(scope="module")
def fftd(model):
    with Daemon(command=("qemu-x86_64", "-cpu", model, BINARY)) as daemon:
        yield daemon


def assert_close(got, want):
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-14 * np.abs(want).max())


def test_the_best_kernel_that_the_model_runs_is_chosen(fftd, model):
    assert f'kernel="{KERNELS[model]}"' in fftd.get("/metrics").body.decode()


@pytest.mark.parametrize("n", [4, 1000, 1009, 16384])
def test_a_transform_agrees_with_numpy_and_comes_back(fftd, n):
    samples = np.random.default_rng(n).normal(size=n)
    reply = fftd.ok("/fft?length=exact&output=both", {"samples": samples})
    want = np.fft.fft(samples)
    assert_close(np.array(reply["re"]) + 1j * np.array(reply["im"]), want)
    assert_close(reply["magnitude"] * np.exp(1j * np.array(reply["phase"])), want)
    assert_close(fftd.ok("/ifft", reply)["re"], samples)


def test_raw_samples_give_scipys_density(fftd):
    samples = np.random.default_rng(0).integers(-30000, 30000, size=8192).astype("<i2")
    reply = fftd.ok("/spectrum?dtype=i16&sample_rate=100&segment=256&scale=psd", samples.tobytes())
    assert_close(reply["channels"][0]["values"], signal.welch(samples.astype(float), fs=100, nperseg=256)[1])
