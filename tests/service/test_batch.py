"""`batch` on /fft and /ifft."""
import numpy as np
import pytest

from analysis_support import as_request, warning_codes

CHANNELS = dict(zip(["x", "a.b_re", "é"], np.random.default_rng(1).normal(size=(3, 12)).tolist()))


@pytest.mark.parametrize("query", [
    "length=exact", "length=pad&shift&norm=ortho", "length=truncate&sides=one&output=both",
    "length=pad&output=polar&fs=8"])
def test_each_channel_is_as_if_sent_alone(fftd, query):
    reply = fftd.ok(f"/fft?batch&{query}", CHANNELS)
    channels = reply.pop("channels")
    assert [channel.pop("name") for channel in channels] == list(CHANNELS)
    for channel, samples in zip(channels, CHANNELS.values()):
        assert {**reply, **channel} == fftd.ok(f"/fft?{query}", samples)


def test_raw_in_and_binary_out(fftd):
    x = np.random.default_rng(1).normal(size=(16, 3))
    reply = fftd.post(*as_request("fft", x, batch=True, format="binary"))
    assert reply.headers["X-FFT-Arrays"] == "1_re,1_im,2_re,2_im,3_re,3_im"
    parts = np.frombuffer(reply.body).reshape(3, 2, 16)
    np.testing.assert_allclose(parts[:, 0] + 1j * parts[:, 1], np.fft.fft(x.T), atol=1e-14)


@pytest.mark.parametrize("form", ["json", "csv"])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("query, output", [
    ("", "rectangular"), ("&sides=one&n=12", "polar"), ("&shift&norm=forward&fs=50", "both")])
def test_ifft_takes_the_reply_back(fftd, form, count, query, output):
    sent = dict(list(CHANNELS.items())[:count])
    bins = fftd.post(f"/fft?batch&length=exact&output={output}&format={form}" + query.replace("&n=12", ""), sent)
    reply = fftd.ok("/ifft?batch" + ("&length=exact" + query if form == "csv" else ""), bins.body)
    assert warning_codes(reply) == []
    assert {channel["name"]: channel.get("samples") or channel["re"] for channel in reply["channels"]} == {
        name: pytest.approx(samples, abs=1e-14) for name, samples in sent.items()}


def test_complex_channels(fftd):
    body = {"a_re": [1, 0], "a_im": [0, 1], "b_re": [2, 2], "b_im": [1, 1]}
    assert fftd.ok("/fft?batch", body)["channels"] == [
        {"name": "a", "re": [1, 1], "im": [1, -1]}, {"name": "b", "re": [4, 0], "im": [2, 0]}]
    reply = fftd.ok("/fft?batch", {**body, "c": [5, 0]})
    assert len(reply["channels"]) == 5 and warning_codes(reply) == ["parts_not_joined"]


def test_several_channels_need_it(fftd):
    assert "batch=true" in fftd.refused("/fft?length=exact", CHANNELS, 422, "many_channels")["detail"]
    fftd.refused("/fft?length=exact", {**CHANNELS, "batch": True}, 422, "many_channels")
