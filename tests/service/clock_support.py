"""Tones at uneven times, and a client that follows `try`."""
from urllib.parse import urlencode

import numpy as np
import pytest

from input_support import table


def tone(frequency_hz, times_s, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * frequency_hz * np.asarray(times_s) + 0.4)


def log(header, *columns):
    """A table in which NaN is an empty cell."""
    return table(header, *[["" if cell != cell else cell for cell in np.asarray(each).tolist()] for each in columns])


def codes(reply):
    return [warning["code"] for warning in reply.get("warnings", [])]


def warning(reply, code):
    return next(each for each in reply["warnings"] if each["code"] == code)


def check_tone(reply, frequency_hz, amplitude=1.0, channel=0, tolerance=0.02):
    peak = reply["channels"][channel]["peaks"][0]
    assert peak["frequency"] == pytest.approx(frequency_hz, rel=2e-3)
    assert peak["value"] == pytest.approx(amplitude, rel=tolerance)


def follow(fftd, route, body, **options):
    """The last reply, and the options that led to it. No complaint may come back once its advice is followed."""
    answered = set()
    for _ in range(4):
        reply = fftd.post(f"{route}?{urlencode(options)}", body).json()
        notes = [reply, *reply.get("warnings", [])]
        assert not answered & {note.get("code") for note in notes}
        advised = [note for note in notes if "try" in note]
        if not advised:
            assert "code" not in reply, reply
            return reply, options
        for note in advised:
            answered.add(note["code"])
            options.update({name: str(value).lower() for name, value in note["try"].items()})
    raise AssertionError(f"still advised after {options}")
