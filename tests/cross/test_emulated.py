"""The daemon on emulated CPUs, which trap any instruction that their model lacks."""
import io
import os
import wave

import numpy as np
import pytest
from scipy import signal

from daemon import BINARY, Daemon

KERNELS = {"qemu64": "sse2", "SandyBridge": "sse2", "Haswell": "avx2"}  # without AVX, without AVX2, without AVX-512
KERNELS["cortex-a72"] = "neon"


@pytest.fixture(scope="module", params=KERNELS)
def model(request):
    return request.param


@pytest.fixture(scope="module")
def fftd(model):
    emulator, binary = ("qemu-aarch64", os.environ["FFTD_ARM"]) if KERNELS[model] == "neon" else ("qemu-x86_64", BINARY)
    with Daemon(command=(emulator, "-cpu", model, binary)) as daemon:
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


def test_a_table_and_a_sound_file_give_their_tone(fftd):
    samples = np.round(8192 * np.sin(2 * np.pi * 50 * np.arange(800) / 800))
    table = "time_s;Température\n" + "".join(f"{i / 800};{x / 32768}\n" for i, x in enumerate(samples))
    sound = io.BytesIO()
    with wave.open(sound, "wb") as file:
        file.setparams((1, 2, 800, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    for body in (table, sound.getvalue()):
        peak = fftd.ok("/spectrum", body)["channels"][0]["peaks"][0]
        assert (peak["frequency"], peak["value"]) == pytest.approx((50, 0.25), rel=1e-3)
