"""Readings that carry their own labels, and labels that say how the readings are laid out."""
import calendar
import json
import random

import pytest

from input_support import EPOCH_S, X, Y, decode


def printed(form):
    return "".join(form.format(t=i / 4, x=x, y=y) for i, (x, y) in enumerate(zip(X, Y)))


@pytest.mark.parametrize("form", ["x:{x},y:{y}\r\n", "x={x} y={y}\n", "x: {x}, y: {y}\n", ">x:{x}\n>y:{y}\n",
                                  "x:{x}\ty:{y}\t\n"])
def test_each_label_is_a_column(fftd, form):
    decode(fftd, printed(form)).check({"x": X, "y": Y})


def test_a_label_may_be_time_and_messages_are_skipped(fftd):
    decode(fftd, "Sensor ready\n" + printed("t_s={t};x={x}\n")).check({"x": X}, 4, {"skipped_rows"})


def test_a_list_of_settings_is_not_the_data(fftd):
    settings = "".join(f"gain{i}={i}\n" for i in range(300))
    assert list(decode(fftd, settings + "x,y\n" + printed("{x},{y}\n") * 10).channels) == ["x", "y"]


def test_endless_labels_are_refused(fftd):
    assert fftd.post("/spectrum", "".join(f"x:1,y{i}:2\n" for i in range(9000))).json()["code"] == "too_large"


def test_months_across_are_pointed_out(fftd):
    header = ",".join(calendar.month_abbr[1:]) + "\n"
    rows = [",".join(map(str, [x, 0, -x] * 4)) + "\n" for x in X]
    by_year = "Year," + header + "".join(f"{1990 + i},{row}" for i, row in enumerate(rows))
    assert "possible_wrapped" in decode(fftd, by_year).warnings
    assert fftd.ok("/spectrum?wrapped=true&sample_rate=12", header + "".join(rows))["n"] == 12 * len(X)


@pytest.mark.parametrize("start, rate_hz", [(EPOCH_S, 1 / 60), (EPOCH_S * 1000, 1), (0, 1)])
def test_a_bare_step_is_seconds_only_beside_a_start_in_seconds(fftd, start, rate_hz):
    assert decode(fftd, json.dumps({"start": start, "step": 60, "values": X})).rate_hz == pytest.approx(rate_hz)


def test_the_axes_of_a_cube_are_not_its_values(fftd):
    years = {"index": {str(1960 + i): i for i in range(40)}}
    cube = {"dimension": {"time": {"category": years}}, "value": X * 5}
    assert list(*decode(fftd, json.dumps(cube)).channels.values()) == pytest.approx(X * 5)


def test_pairs_that_swing_are_two_channels_but_shuffled_times_are_time(fftd):
    wave = [abs(i % 20 - 10) for i in range(200)]
    decode(fftd, json.dumps({"values": [[x, -x] for x in wave]})).check(
        {"1": wave, "2": [-x for x in wave]}, warnings={"possible_time"})
    shuffled = random.Random(1).sample(list(enumerate(wave)), len(wave))
    assert list(*decode(fftd, json.dumps({"values": shuffled})).channels.values()) == pytest.approx(wave, abs=1e-9)


def test_tagged_messages_among_the_rows_are_no_new_header(fftd):
    rows = [f"{i}\t{x}\n" + (f"MSG\ttrial {i}\n" if i % 170 == 9 else "") for i, x in enumerate(X * 100)]
    decode(fftd, "time (ms)\tgaze\n" + "".join(rows)).check({"gaze": X * 100}, 1000, {"skipped_rows"})
