"""Readings that pause and go on again are not bursts of rough stamps, and clocks are found under plain names."""
import numpy as np
import pytest

from clock_support import check_tone, codes, follow, log, tone, warning

EPOCH_S = 1718064000
HOUR_S = 3600


def sessions(step_s, taken, out_of, count):
    return np.array([i * step_s for i in range(out_of * count) if i % out_of < taken])


@pytest.mark.parametrize("times_s, frequency_hz", [
    (EPOCH_S + sessions(HOUR_S, 8, 24, 30), 1 / (5 * HOUR_S)),
    (EPOCH_S + sessions(300, 78, 288, 20), 1 / 7000),
    (sessions(0.01, 200, 1000, 30), 12.3),
    (sessions(0.01, 50, 300, 40), 9.13),
    (np.r_[0.06 * np.arange(1000), 60 + 0.3 * np.arange(600)], 0.5),
], ids=["office hours", "market hours", "long snapshots", "short snapshots", "a rate that slows"])
@pytest.mark.parametrize("options", [{}, {"auto": "true"}], ids=["advised", "auto"])
def test_pauses_are_believed(fftd, times_s, frequency_hz, options):
    reply, taken = follow(fftd, "/spectrum", log("time (s),x", times_s, tone(frequency_hz, times_s)), **options)
    assert "timing" not in taken
    check_tone(reply, frequency_hz)


def test_a_wrapping_clock_is_known_by_its_unit(fftd):
    ticks = 60000 + 20 * np.arange(4000)
    check_tone(fftd.post("/spectrum", log("tick_ms,x", ticks % 65536, tone(3.3, ticks / 1000))).json(), 3.3)


@pytest.mark.parametrize("header", ["t_acc,acc,t_gyro,gyro", "X[s],acc,X[s],gyro"])
def test_clocks_that_are_named_alike_each_time_their_channel(fftd, header):
    fast, slow = np.arange(1500) / 125, np.r_[np.arange(1200) / 100, [np.nan] * 300]
    reply = fftd.post("/spectrum?auto", log(header, fast, tone(9, fast), slow, tone(21, slow, 3))).json()
    assert [channel["name"] for channel in reply["channels"]] == ["acc", "gyro"]
    check_tone(reply, 21, 3, channel=1)


def test_a_column_named_for_its_spelling_of_days_is_joined_with_the_hour(fftd):
    hours = np.arange(240)
    body = log("YYYYMMDD,HH,x", 20240601 + hours // 24, 1 + hours % 24, tone(1 / 24, hours))
    check_tone(fftd.post("/spectrum", body).json(), 1 / (24 * HOUR_S))


def test_a_thermometers_reset_value_is_no_reading(fftd):
    rows = np.arange(1500)
    body = log("temp", np.where(rows % 211 == 17, 85, 18 + tone(0.01, rows)))
    assert follow(fftd, "/spectrum", body)[1]["missing"].endswith("85")


def test_scattered_nights_are_told_that_a_peak_may_be_an_echo(fftd):
    dice = np.random.default_rng(5)
    days = np.sort(dice.integers(0, 900, 300) + dice.uniform(0.1, 0.35, 300))
    body = log("mjd,mag", 58000 + days, tone(1 / 0.567, days))
    detail = warning(fftd.post("/spectrum?auto", body).json(), "possible_alias")["detail"]
    wider = fftd.post(f"/spectrum?auto&f_max={detail.split()[-1].rstrip('.')}", body).json()
    assert "possible_alias" not in codes(wider)
    check_tone(wider, 1 / (0.567 * 24 * HOUR_S))


@pytest.mark.parametrize("size, spread_s", [(3, 2e-5), (12, 0), (30, 2e-5)])
@pytest.mark.parametrize("options", [{}, {"auto": "true"}], ids=["advised", "auto"])
def test_lost_packets_are_gaps(fftd, size, spread_s, options):
    dice = np.random.default_rng(size)
    packets = np.flatnonzero(dice.random(200) > 0.04)[:, None]
    arrivals_s = (packets + dice.uniform(0, 0.2, packets.shape)) * size / 130 + spread_s * np.arange(size)
    readings = tone(17, (packets * size + np.arange(size)) / 130)
    reply, _ = follow(fftd, "/spectrum", log("time (s),x", arrivals_s.ravel(), readings.ravel()), **options)
    check_tone(reply, 17, tolerance=0.05)
