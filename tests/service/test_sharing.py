"""A heavy request gives the same bytes whether or not idle workers help, and whatever the vector level."""
import numpy as np
import pytest
from scipy import signal

from daemon import Daemon

SAMPLES = np.random.default_rng(1).normal(size=(300_001, 2)) + [5, 0]
BODY = SAMPLES.tobytes()
INPUT = "dtype=f64&channel_count=2"


@pytest.fixture(scope="module")
def alone():
    with Daemon("--threads", "1") as daemon:
        yield daemon


@pytest.fixture(scope="module")
def helped():
    with Daemon("--threads", "4") as daemon:
        yield daemon


@pytest.mark.parametrize("path", [
    "/spectrum?segment=1000",
    "/spectrum?segment=131072&max_points=500",
    "/spectrum?segment=256&average=median",
    "/spectrum?segment=256&average=max&db=true",
    "/spectrum?max_points=500",
    "/spectrogram?db=true&format=binary",
    "/spectrogram?max_frames=37&max_points=20&f_min=0.1",
    "/spectrum?segment=64&window=rectangular&significant=true&bands=octave",
    "/cross?segment=512",
])
def test_help_changes_no_bit(alone, helped, path):
    expected = alone.post(f"{path}&{INPUT}", BODY)
    assert expected.status == 200
    for _ in range(2):
        assert helped.post(f"{path}&{INPUT}", BODY).body == expected.body


def test_help_with_many_channels_changes_no_bit(alone, helped):
    body, path = SAMPLES[:37 * 2048].tobytes(), "/spectrum?dtype=f64&channel_count=37&segment=256"
    assert helped.ok(path, body) == alone.ok(path, body)


@pytest.mark.parametrize("average, join", [("mean", np.mean), ("max", np.max)])
def test_runs_take_every_segment_once(helped, average, join):
    frames = signal.spectrogram(SAMPLES[:, 0], window="hann", nperseg=1000, noverlap=500)[2]
    reply = helped.ok(f"/spectrum?segment=1000&scale=psd&average={average}&{INPUT}", BODY)
    np.testing.assert_allclose(reply["channels"][0]["values"], join(frames, axis=1), rtol=1e-12)


def test_vector_decibels_match_their_plain_twin(helped):
    path = f"/spectrogram?db=true&db_ref=1e-200&max_frames=50&{INPUT}"
    with Daemon("--kernel", "radix2") as plain:
        expected = plain.ok(path, BODY)["channels"][1]["values"]
    np.testing.assert_allclose(helped.ok(path, BODY)["channels"][1]["values"], expected, rtol=1e-15)
