"""/fft and /ifft, against NumPy."""
import io
import itertools
import json
import re

import numpy as np
import pytest

from daemon import Daemon

C4 = [1, 0, -1, 0]
NORMS = ("backward", "ortho", "forward")


def bins_of(reply):
    if "re" in reply:
        return np.array(reply["re"]) + 1j * np.array(reply["im"])
    return np.array(reply["magnitude"]) * np.exp(1j * np.array(reply["phase"]))


def assert_close(got, want, tolerance=2e-15):
    assert np.shape(got) == np.shape(want)
    assert np.abs(got - want).max() <= tolerance * np.abs(want).max()


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 8, 12, 31, 64, 1000, 1024])
@pytest.mark.parametrize("kind", ["two", "one", "complex"])
def test_every_mix_of_options_agrees_with_numpy_and_comes_back(fftd, n, kind):
    random = np.random.default_rng(n)
    x = random.normal(size=n) + (1j * random.normal(size=n) if kind == "complex" else 0)
    body = {"re": x.real, "im": x.imag} if kind == "complex" else x
    sides = "one" if kind == "one" else "two"
    length = "strict" if n & (n - 1) == 0 else "exact"
    for norm, output, shift in itertools.product(NORMS, ("rectangular", "polar", "both"), (False, True)):
        sent = fftd.post(f"/fft?sides={sides}&length={length}&norm={norm}&output={output}&shift={shift}&fs=250", body)
        reply = sent.json()
        if sides == "one":
            want, frequency = np.fft.rfft(x, norm=norm), np.fft.rfftfreq(n, 1 / 250)
        else:
            order = np.fft.fftshift if shift else np.asarray
            want, frequency = order(np.fft.fft(x, norm=norm)), order(np.fft.fftfreq(n, 1 / 250))
        assert_close(bins_of(reply), want)
        assert_close(reply["frequency"], frequency)
        assert not re.search(rb"-0[,\]]", sent.body)
        if output != "rectangular":
            assert_close(reply["magnitude"], np.abs(want))
            assert -np.pi < min(reply["phase"]) and max(reply["phase"]) <= np.pi

        back = fftd.ok("/ifft", sent.body)
        assert list(back) == (["n", "samples"] if sides == "one" else ["n", "re", "im"])
        assert_close(back["samples"] if sides == "one" else bins_of(back), x, 4e-15)


@pytest.mark.parametrize("kernel", ["radix2", "sse2", "neon", "avx2", "avx512"])
def test_every_kernel_can_be_asked_for_on_any_cpu(kernel):
    x = np.random.default_rng(1).normal(size=4096)
    with Daemon("--kernel", kernel) as fftd:
        assert_close(bins_of(fftd.ok("/fft", x)), np.fft.fft(x))


def test_a_real_recording_goes_there_and_back(fftd, shared_data):
    x = np.loadtxt(shared_data / "signals/ecg-e0103.csv")[:16384]
    reply = fftd.post("/fft", {"samples": x})
    assert_close(bins_of(reply.json()), np.fft.fft(x))
    assert_close(bins_of(fftd.ok("/ifft", reply.body)), x)


def test_the_largest_length(fftd):
    x = np.zeros(1 << 24, "i1")
    x[1] = 1
    reply = fftd.post("/fft?dtype=i8&sides=one&format=binary", x.tobytes())
    real, imaginary = np.frombuffer(reply.body).reshape(2, -1)[:, ::1001]
    assert_close(real + 1j * imaginary, np.exp(-2j * np.pi * np.arange(0, x.size // 2 + 1, 1001) / x.size))


def test_a_phase_of_pi_is_never_minus_pi(fftd):
    assert fftd.ok("/fft?output=polar", [-1, 0, 1, 0])["phase"] == [0, np.pi, 0, np.pi]
    assert fftd.ok("/fft?output=polar&shift", [-1, 0, 1, 0])["phase"] == [0, np.pi, 0, np.pi]


def test_padding_and_cutting_are_stated(fftd):
    for length, n, code in (("pad", 8, "padded"), ("truncate", 4, "truncated")):
        reply = fftd.post(f"/fft?length={length}", {"re": [1, 2, 3, 4, 5], "im": [5, 4, 3, 2, 1]})
        assert_close(bins_of(reply.json()), np.fft.fft(np.arange(1, 6) + 1j * np.arange(5, 0, -1), n))
        assert reply.headers["X-FFT-Warnings"] == reply.json()["warnings"][0]["code"] == code
        assert "warnings" not in fftd.ok("/ifft", reply.body)
        assert "warnings" not in fftd.ok(f"/fft?length={length}", C4)


def test_a_wrong_length_names_the_ways_out(fftd):
    detail = fftd.refused("/fft", [1] * 1000, 422, "not_power_of_two")["detail"]
    assert all(word in detail for word in ("1000", "512", "1024", "length=exact", "length=pad", "length=truncate"))


@pytest.mark.parametrize("path, body, status, code", [
    ("/fft", [1e308, 1e308], 422, "overflow"),
    ("/fft?output=polar", [1e308, 1e308, 1e308, -1e308], 422, "overflow"),
    ("/fft?format=csv", [1e308, 1e308], 422, "overflow"),
    ("/fft?format=binary", [1e308] * 16, 422, "overflow"),
    ("/fft?format=binary&out_dtype=f32", [1e39], 422, "overflow"),
    ("/fft?sides=one", {"re": C4, "im": C4}, 400, "bad_option"),
    ("/ifft?n=8", {"re": C4, "im": C4}, 422, "length_mismatch"),
    ("/ifft?sides=one&n=4", {"re": C4, "im": C4}, 422, "length_mismatch"),
    ("/ifft?sides=one", {"re": C4, "im": C4}, 422, "not_power_of_two"),
    ("/ifft?sides=one&length=exact", {"re": C4, "im": C4}, 400, "bad_option"),
    ("/ifft?length=pad", {"re": C4, "im": C4}, 400, "bad_option"),
])
def test_refusals(fftd, path, body, status, code):
    fftd.refused(path, body, status, code)


def test_huge_values_come_back_although_their_sum_overflows(fftd):
    assert fftd.ok("/ifft", fftd.post("/fft", [1e308, 0, 0, 0]).body)["re"] == [1e308, 0, 0, 0]


def test_an_imaginary_dc_is_dropped_with_a_warning(fftd):
    reply = fftd.ok("/ifft?sides=one", {"re": [4, 0, 0], "im": [1, 0, 0]})
    assert reply["samples"] == [1] * 4 and reply["warnings"][0]["code"] == "imaginary_dropped"
    assert "warnings" not in fftd.ok("/ifft", fftd.post("/fft?sides=one&output=polar&digits=2", [-3, 1, -2, 0]).body)


def test_digits_round_bins_but_not_frequencies(fftd):
    reply = fftd.ok("/fft?digits=3&fs=1.23456", [1.23456, 0])
    assert (reply["re"], reply["frequency"], reply["sample_rate"]) == ([1.23, 1.23], [0, -0.61728], 1.23456)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 63, 64, 130])
@pytest.mark.parametrize("shift", ["false", "true"])
def test_csv_and_binary_hold_the_same_numbers_as_json(fftd, n, shift):
    x, path = np.random.default_rng(2).normal(size=n), f"/fft?output=both&fs=3&length=exact&shift={shift}"
    names = ["frequency", "re", "im", "magnitude", "phase"]
    want = np.array([fftd.ok(path, x)[name] for name in names])

    text = fftd.post(path + "&format=csv", x).body.decode()
    assert text.splitlines()[0] == ",".join(names)
    assert np.array_equal(np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2).T, want)

    for dtype, numpy_type in (("f64", "<f8"), ("f32", "<f4")):
        reply = fftd.post(f"{path}&format=binary&out_dtype={dtype}", x)
        assert reply.body == (want.astype(numpy_type) + 0).tobytes()
        assert reply.headers["X-FFT-Arrays"] == ",".join(names)
        assert (reply.headers["X-FFT-Dtype"], reply.headers["X-FFT-Shape"]) == (dtype, ",".join([str(n)] * 5))
        assert json.loads(reply.headers["X-FFT-Info"])["n"] == n


def test_binary_replies_hold_no_negative_zero(fftd):
    assert fftd.post("/fft?format=binary", [0] * 16).body == bytes(256)
