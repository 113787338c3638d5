"""One diagnosis: warnings with `try`, and the choices of `auto`."""
import json

import numpy as np
import pytest
from answers_support import (NOISES, advice_of, ask, both_ways, chosen, codes, follow_advice, noise, request_for,
                             resonance, significant, sine)
from daemon import SHARED_DATA
from scipy import signal

STEPS = np.arange(4000)


@pytest.fixture
def dice():
    return np.random.default_rng(1)


def frequencies(reply):
    return sorted(peak["frequency"] for peak in significant(reply))


def test_noise_ends_with_no_peak(fftd, dice):
    samples = dice.normal(size=1000)
    assert advice_of(ask(fftd, samples), "noise_peaks") == {"significant": True}
    assert [reply["channels"][0]["peaks"] for reply in both_ways(fftd, samples)] == [[], []]


def test_a_cycle_on_a_trend(fftd, dice):
    samples = STEPS + 2 * sine(1 / 600, 4000) + 0.3 * dice.normal(size=4000)
    assert advice_of(ask(fftd, samples), "slow_component") == {"detrend": "linear"}
    for reply in both_ways(fftd, samples):
        [peak] = significant(reply)
        assert (peak["period"], peak["value"]) == pytest.approx((600, 2), rel=0.03)


@pytest.mark.parametrize("start", [0, 50, 2000, 3700])
def test_a_knock(fftd, dice, start):
    since = np.maximum(STEPS - start, 0)
    samples = np.exp(-since / 50) * np.sin(2 * np.pi * 0.06 * since) + 0.002 * dice.normal(size=4000)
    assert advice_of(ask(fftd, samples), "transient")["average"] == "max"
    for reply in both_ways(fftd, samples):
        assert frequencies(reply) == pytest.approx([0.06], rel=0.03)


def test_a_tone_under_a_glitch(fftd, dice):
    samples = 0.2 * sine(0.11, 4000) + 0.05 * dice.normal(size=4000) + 400 * (STEPS == 1900)
    assert advice_of(ask(fftd, samples), "transient")["average"] == "median"
    for reply in both_ways(fftd, samples):
        assert frequencies(reply) == pytest.approx([0.11], rel=0.01)


def test_a_burst_of_noise_is_only_told_of(fftd, dice):
    reply = ask(fftd, dice.normal(size=4000) * np.where(abs(STEPS - 900) < 100, 30, 1), significant=True)
    assert advice_of(reply, "transient") is None and significant(reply) == []


def test_two_resonances_and_a_tone(fftd, dice):
    samples = resonance(0.05, 10, 60000, dice) + 0.6 * resonance(0.13, 12, 60000, dice) + 0.2 * sine(0.3, 60000)
    assert set(advice_of(ask(fftd, samples), "broad_peak")) == {"segment"}
    for reply in both_ways(fftd, samples):
        assert frequencies(reply) == pytest.approx([0.05, 0.13, 0.3], rel=0.05)


def test_segments_are_not_advised_at_the_cost_of_a_slow_tone(fftd, dice):
    samples = resonance(0.1, 10, 20000, dice) + 3 * sine(5 / 20000, 20000)
    for reply in both_ways(fftd, samples):
        assert significant(reply)[0]["value"] == pytest.approx(3, rel=0.01)


def test_too_few_cycles_are_told_of(fftd):
    reply = ask(fftd, signal.square(2 * np.pi * 1.3 * STEPS / 4000 + 1), auto=True)
    assert "few_cycles" in codes(reply) and significant(reply) == []


def test_what_the_request_sets_is_left_alone(fftd, dice):
    samples = STEPS + dice.normal(size=4000)
    reply = ask(fftd, samples, auto=True, detrend="mean", significant=False, max_points=3000)
    assert (reply["detrend"], len(reply["frequency"]), reply["chosen"]) == ("mean", 2001, [])
    assert "slow_component" not in codes(reply)


@pytest.mark.parametrize("route", ["/spectrum", "/spectrogram"])
def test_the_choices_bound_the_reply_and_give_the_same_numbers_again(fftd, dice, route):
    samples = np.arange(600_000) / 100 + sine(0.07, 600_000) + dice.normal(size=600_000)
    samples[::40_000] = -9999
    auto = ask(fftd, samples, route, auto=True, digits=6)
    assert len(auto["frequency"]) <= 2000 and len(auto.get("time", [])) <= 500
    assert {"missing": -9999, "detrend": "linear"}.items() <= chosen(auto).items()
    assert all(choice["reason"].endswith(".") for choice in auto["chosen"])
    assert ask(fftd, samples, route, digits=6, **chosen(auto))["channels"] == auto["channels"]


def test_a_frame_holds_several_cycles_of_a_slow_tone(fftd, dice):
    assert ask(fftd, sine(1 / 288, 20000) + dice.normal(size=20000), "/spectrogram", auto=True)["segment"] == 2048


def test_other_formats_have_the_choices_in_a_header(fftd, dice):
    reply = fftd.post(*request_for(STEPS + dice.normal(size=4000), {"auto": True, "format": "csv"}))
    assert reply.headers["X-FFT-Chosen"] == "significant=true&max_points=2000&detrend=linear"


def test_auto_can_be_asked_for_in_the_body(fftd):
    reply = fftd.ok("/spectrum", {"samples": STEPS + sine(0.1, 4000), "options": {"auto": True}})
    assert chosen(reply)["detrend"] == "linear"


def mixture(dice):
    """Tones well above white or red noise, perhaps on a trend, with gaps, marks or jitter. Returns a table."""
    count = int(10 ** dice.uniform(2.9, 3.7))
    times = np.arange(count) + dice.choice([0, 0, 0.3]) * dice.uniform(-1, 1, count)
    tones = {frequency: dice.uniform(0.5, 2) for frequency in
             dice.choice(np.arange(0.03, 0.44, 0.03), dice.integers(1, 4), replace=False) + dice.uniform(0, 0.01)}
    values = sum(level * np.sin(2 * np.pi * hz * times + dice.uniform(0, 7)) for hz, level in tones.items())
    values += 0.1 * dice.normal(size=count) + dice.choice([0, 0.01]) * noise("walk", count, dice)
    values += dice.choice([0, 3, 50]) * times / count
    is_kept = dice.random(count) >= dice.choice([0, 0, 0.03, 0.3])
    is_kept[count // 3:count // 3 + dice.choice([0, 0, count // 6])] = False
    values[dice.integers(0, count, dice.choice([0, 0, 5]))] = -999
    return "time (s),x\n" + "".join(f"{t:.4f},{x:.5f}\n" for t, x in zip(times[is_kept], values[is_kept])), tones


def test_mixtures_come_out_right_with_auto_and_by_following_advice(fftd, dice):
    with_false_peak = 0
    for _ in range(60):
        table, tones = mixture(dice)
        advised, auto = both_ways(fftd, table)
        for reply, tolerance in ((advised, 0.08), (auto, 0.05)):
            leading = sorted(significant(reply)[:len(tones)], key=lambda peak: peak["frequency"])
            assert [peak["frequency"] for peak in leading] == pytest.approx(sorted(tones), abs=1e-3)
            levels = [level for _, level in sorted(tones.items())]
            assert [peak["value"] for peak in leading] == pytest.approx(levels, rel=tolerance)
        with_false_peak += len(significant(auto)) > len(tones)
    assert with_false_peak <= 1  # noise has its one alarm in a hundred


@pytest.mark.parametrize("kind", NOISES)
def test_advice_on_noise_ends(fftd, dice, kind):
    for count in (50, 400, 3000) * 5:
        samples = noise(kind, count, dice)
        samples[dice.integers(1, count - 1, count // 10)] = dice.choice([np.nan, -9999])
        reply = follow_advice(fftd, samples, max_points=1)
        assert reply["channels"][0]["peaks"][:1] == significant(reply)[:1]


@pytest.mark.skipif(not SHARED_DATA.exists(), reason="needs the public recordings")
@pytest.mark.parametrize("name, period_s, tolerance", [
    ("sunspots.csv", 11 * 31557600, 0.03), ("co2-weekly.csv", 31557600, 0.002), ("nab-nyc_taxi.csv", 86400, 0.001),
    ("tide-HNL2010.asc", 12.4206 * 3600, 0.001), ("rigol-DS2072A-1.csv", 1e-3, 0.001), ("ecg-e0103.csv", 250, 0.05),
])
def test_auto_leads_with_a_recordings_known_period(fftd, name, period_s, tolerance):
    reply = json.loads(fftd.post("/spectrum?auto", (SHARED_DATA / "signals" / name).read_bytes()).body)
    assert significant(reply)[0]["period"] == pytest.approx(period_s, rel=tolerance)
