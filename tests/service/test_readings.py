"""Marks for no reading, counters and wrapped angles."""
import numpy as np
import pytest
from answers_support import advice_of, ask, both_ways, chosen, codes, significant, sine
from scipy import signal

STEPS = np.arange(720)
DAILY = np.round(15 + 5 * sine(1 / 24, 720), 2)


def mended(fftd, body, **options):
    return [channel["values"] for channel in ask(fftd, body, "/signal", **options)["channels"]]


@pytest.mark.parametrize("mark", [-999, -9999, 99, 99.9, 999.9, -999.25, 6999, -127, 32767, 9.96921e36, -3.4028235e38])
def test_a_mark_is_found(fftd, mark):
    samples = np.where(np.isin(STEPS, [100, 101, 350, 500]), mark, DAILY)
    assert advice_of(ask(fftd, samples), "missing_marks") == {"missing": mark}
    for reply in both_ways(fftd, samples):
        assert (significant(reply)[0]["period"], significant(reply)[0]["value"]) == pytest.approx((24, 5), rel=0.01)


def test_each_channel_has_its_own_marks(fftd):
    body = {"wind": np.where(STEPS == 5, 99, DAILY), "humidity": np.minimum(5 * DAILY, 99),
            "a,b": np.where(STEPS == 7, -999, np.where(STEPS == 9, 9999, DAILY))}
    assert advice_of(ask(fftd, body), "missing_marks") == {"missing": "wind:99,3:-999,3:9999"}
    assert [channel["stats"]["max"] for channel in ask(fftd, body, auto=True)["channels"]] == [20, 99, 20]


def test_advice_keeps_the_marks_that_were_given(fftd):
    samples = np.where(STEPS == 7, -1, np.where(STEPS == 9, 9999, DAILY))
    assert advice_of(ask(fftd, samples, missing=-1), "missing_marks") == {"missing": "-1,9999"}
    assert "missing_marks" not in codes(ask(fftd, samples, missing="none", auto=True))


def test_a_mark_in_single_precision_is_the_number_that_was_meant(fftd):
    reply = fftd.ok("/signal?dtype=f32&missing=99.9", np.array([1, 99.9, 3], "<f4").tobytes())
    assert reply["channels"][0]["values"] == [1, 2, 3]


@pytest.mark.parametrize("samples", [
    999 * (sine(1 / 24, 720) > 0.5), np.round(999 * sine(1 / 24, 720)), STEPS * 1.0, STEPS // 7 * 1.0, STEPS % 50 * 1.0,
    STEPS + 2 * sine(1 / 100, 720) + 2, 1 - np.exp(-(STEPS % 60) / 20), 170 * signal.square(STEPS / 9),
    3 * signal.sawtooth(STEPS / 9), np.random.default_rng(1).uniform(0, 360, 720),
], ids=["pulses", "peak of 999", "ramp", "staircase", "sawtooth", "trend", "charging", "square", "saw of 6", "noise"])
def test_look_alikes_are_left_alone(fftd, samples):
    assert not {"missing", "counter", "unwrap"} & set(chosen(ask(fftd, samples.astype(float), auto=True)))


def test_a_counter_becomes_its_rise_per_second(fftd):
    body = {"time": [0, 10, 20, 30, 40], "total": [100, 120, 160, 30, 80], "level": [1, 2, 3, 4, 5]}
    assert mended(fftd, body, counter="total", time_unit="s") == [[2, 2, 4, 3, 5], [1, 2, 3, 4, 5]]
    assert fftd.ok("/signal?counter&fs=2", [1, 2, 4])["channels"][0]["values"] == [2, 2, 4]
    assert mended(fftd, [1, 2, None, 8], counter=True) == [[1, 1, 2, 3]]


@pytest.mark.parametrize("name, resets", [("x", [400]), ("x", [100, 180, 400, 650]), ("requests_total", []),
                                          ("Energy (kWh)", [144, 288, 432, 576])])
def test_a_counter_is_found_by_its_resets_or_its_name(fftd, name, resets):
    totals = np.concatenate([np.cumsum(run) for run in np.split(DAILY, resets)])
    assert advice_of(ask(fftd, {name: totals}), "running_total") == {"counter": True}
    for reply in both_ways(fftd, {name: totals}):
        assert (significant(reply)[0]["period"], significant(reply)[0]["value"]) == pytest.approx((24, 5), rel=0.01)


@pytest.mark.parametrize("name, turn, start", [("x", 360, -180), ("x", 360, 0), ("phase", 2 * np.pi, -np.pi)])
def test_a_wrapped_angle_is_found(fftd, name, turn, start):
    swing = turn / 72
    body = {name: (swing * sine(0.013, 720) - swing / 3) % turn + start, "other": DAILY}
    assert advice_of(ask(fftd, body), "wrapped_angle") == {"unwrap": f"{name}:{turn}"}
    for reply in both_ways(fftd, body):
        assert significant(reply)[0]["value"] == pytest.approx(swing, rel=0.01)


def test_unwrapping_is_numpys(fftd):
    angles = np.cumsum(np.random.default_rng(2).uniform(-170, 170, 500)) % 360
    assert mended(fftd, angles, unwrap=360)[0] == pytest.approx(np.unwrap(angles, period=360), abs=1e-9)


@pytest.mark.parametrize("query, option, hint", [
    ("unwrap=0", "unwrap", "360"), ("unwrap=yes", "unwrap", "360"), ("unwrap=z:360", "unwrap", '"x"'),
    ("counter=z", "counter", '"x"'), ("missing=z:99", "missing", '"x"'), ("counter&t_max=1", "counter", "two"),
])
def test_a_bad_item_says_what_would_do(fftd, query, option, hint):
    problem = fftd.refused(f"/spectrum?{query}", {"x": [1, 2, 3, 4]}, 400, "bad_option")
    assert problem["option"] == option and hint in problem["detail"]
