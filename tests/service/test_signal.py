"""POST /signal gives back the signal as it was understood."""
import io
import json
import wave

import numpy as np
import pytest

from analysis_support import as_request, only_channel
from daemon import Daemon

TABLE = "Time (ms),x (V),note\n0,1,a\n10,0,b\n20,-1,c\n30,0,d\n"
TWO_CLOCKS = "time (s),a,b\n0,1,\n1,2,20\n2,,30\n3,4,40\n4,5,\n7,6,60\n"


def test_a_table_comes_back_with_how_it_was_read(fftd):
    reply = fftd.ok("/signal", TABLE)
    assert (reply["n"], reply["sample_rate"], reply["sample_rate_source"]) == (4, 100, "time")
    assert reply["time"] == [0, 0.01, 0.02, 0.03] and "start_time" not in reply
    channel = only_channel(reply)
    assert (channel["values"], channel["unit"], channel["stats"]["max"]) == ([1, 0, -1, 0], "V", 1)
    assert reply["read"] == {"format": "table", "columns": [
        {"name": "Time (ms)", "role": "time"}, {"name": "x (V)", "role": "channel"},
        {"name": "note", "role": "skipped"}]}


def test_dates_give_a_start_time_and_gaps_are_filled(fftd):
    reply = fftd.ok("/signal", "date,v\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n2024-01-05,5\n2024-01-06,6\n")
    assert (reply["start_time"], reply["time"][-1]) == (1704067200, 5 * 86400)
    assert (only_channel(reply)["values"], only_channel(reply)["filled"]) == ([1, 2, 3, 4, 5, 6], 1)


@pytest.mark.parametrize("n, points", [(1000, 10), (1001, 7), (11, 10), (5, 1)])
def test_thinning_keeps_each_groups_extremes(fftd, n, points):
    samples = np.random.default_rng(n).normal(size=(n, 2))
    reply = fftd.ok(*as_request("signal", samples, max_points=points, sample_rate=2))
    groups = np.split(np.arange(n), np.arange(1, points) * n // points)
    assert reply["time"] == [group.mean() / 2 for group in groups]
    for channel, column in zip(reply["channels"], samples.T):
        assert "values" not in channel
        assert channel["min"] == [column[group].min() for group in groups]
        assert channel["max"] == [column[group].max() for group in groups]


def test_auto_bounds_the_reply(fftd):
    reply = fftd.ok(*as_request("signal", np.sin(np.arange(5000)), auto=True))
    assert len(reply["time"]) == 2000 and "max_points" in [choice["option"] for choice in reply["chosen"]]


def test_complex_samples(fftd):
    samples = np.array([3 + 4j, 1, -2j, 0])
    channel = only_channel(fftd.ok(*as_request("signal", samples)))
    assert (channel["re"], channel["im"]) == ([3, 1, 0, 0], [4, 0, -2, 0])
    channel = only_channel(fftd.ok(*as_request("signal", samples, max_points=2)))
    assert (channel["min"], channel["max"]) == ([1, 0], [5, 2])


def test_every_format(fftd):
    assert fftd.post("/signal?format=csv", TABLE).body == b"time,x (V)\n0,1\n0.01,0\n0.02,-1\n0.03,0\n"
    assert fftd.ok("/signal?layout=rows&max_points=1", TABLE) == [{"time": 0.015, "x (V)_min": -1, "x (V)_max": 1}]
    reply = fftd.post("/signal?format=binary", TABLE)
    assert list(np.frombuffer(reply.body)) == [0, 0.01, 0.02, 0.03, 1, 0, -1, 0]
    assert reply.headers["X-FFT-Shape"] == "4,4"
    assert json.loads(reply.headers["X-FFT-Info"]) == {"n": 4, "sample_rate": 100, "sample_rate_source": "time"}


def test_its_table_reads_back_as_the_same_signal(fftd):
    path, body = as_request("signal", np.random.default_rng(1).normal(size=(50, 2)), sample_rate=8)
    first, again = fftd.ok(path, body), fftd.ok("/signal", fftd.post(path + "&format=csv", body).body)
    assert again["sample_rate"] == 8
    assert [channel["values"] for channel in again["channels"]] == [channel["values"] for channel in first["channels"]]


def test_a_long_recording_is_thinned_in_pieces():
    samples = np.random.default_rng(2).integers(-30000, 30000, 300_000, dtype="<i2")
    with wave.open(body := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    with Daemon() as fftd:
        channel = only_channel(fftd.ok("/signal?max_points=3", body.getvalue()))
    assert channel["max"] == list(samples.reshape(3, -1).max(axis=1) / 32768)
    assert channel["min"] == list(samples.reshape(3, -1).min(axis=1) / 32768)


def test_with_fit_a_channel_has_holes_where_it_has_no_sample(fftd):
    reply = fftd.ok("/signal?gaps=fit", TWO_CLOCKS)
    assert reply["time"] == [0, 1, 2, 3, 4, 7]
    assert [channel["values"] for channel in reply["channels"]] == [[1, 2, None, 4, 5, 6], [None, 20, 30, 40, None, 60]]
    assert fftd.post("/signal?gaps=fit&format=csv", TWO_CLOCKS).body.startswith(b"time,a,b\n0,1,\n1,2,20\n2,,30\n")
    assert fftd.ok("/signal?gaps=fit&layout=rows", TWO_CLOCKS)[0] == {"time": 0, "a": 1, "b": None}
    assert np.isnan(np.frombuffer(fftd.post("/signal?gaps=fit&format=binary", TWO_CLOCKS).body)).sum() == 3
    thinned = fftd.ok("/signal?gaps=fit&max_points=3", TWO_CLOCKS)
    assert (thinned["time"], thinned["channels"][1]["min"]) == ([0.5, 2.5, 5.5], [20, 30, 60])


def test_options_of_spectra_are_refused(fftd):
    assert "/spectrum" in fftd.refused("/signal?window=hann", TABLE, 400, "unknown_option")["detail"]
