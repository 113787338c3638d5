"""Signals with known answers, and ways of asking about them."""
import json
import urllib.parse

import numpy as np
from scipy.signal import lfilter

NOISES = ["white", "pink", "ar1", "walk", "drift"]


def noise(kind, count, dice):
    if kind == "pink":
        bins = np.fft.rfft(dice.normal(size=2 * count))
        return np.fft.irfft(bins / np.sqrt(np.maximum(np.arange(len(bins)), 1)))[:count]
    if kind == "drift":
        return dice.normal(size=count) + np.cumsum(dice.normal(size=count)) * 100 / count
    white = dice.normal(size=count + 200)
    return {"white": white, "ar1": lfilter([1], [1, -0.9], white), "walk": np.cumsum(white)}[kind][200:]


def sine(frequency, count, phase=0.0):
    return np.sin(2 * np.pi * frequency * np.arange(count) + phase)


def resonance(frequency, quality, count, dice):
    radius = np.exp(-np.pi * frequency / quality)
    ringing = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * frequency), radius**2], dice.normal(size=count))
    return ringing / ringing.std()


def request_for(body, options, route="/spectrum"):
    """An array goes as raw doubles."""
    is_raw = isinstance(body, np.ndarray)
    spelt = {name: value if isinstance(value, str) else json.dumps(value) for name, value in options.items()}
    query = urllib.parse.urlencode({**spelt, **({"dtype": "f64"} if is_raw else {})})
    return f"{route}?{query}", body.tobytes() if is_raw else body


def ask(fftd, body, route="/spectrum", **options):
    return fftd.ok(*request_for(body, options, route))


def significant(reply, channel=0):
    return [peak for peak in reply["channels"][channel]["peaks"] if peak["significant"]]


def codes(reply):
    return [warning["code"] for warning in reply.get("warnings", [])]


def advice_of(reply, code):
    [warning] = [warning for warning in reply["warnings"] if warning["code"] == code]
    return warning.get("try")


def chosen(reply):
    return {choice["option"]: choice["value"] for choice in reply["chosen"]}


def follow_advice(fftd, body, **options):
    """The reply once nothing is left to try. That may take three rounds, and no complaint may come twice."""
    heard = set()
    for _ in range(4):
        reply = fftd.post(*request_for(body, options)).json()
        notes = [note for note in [reply, *reply.get("warnings", [])] if "try" in note]
        if not notes:
            assert "channels" in reply, reply
            return reply
        complaints = {(note["code"], *note["try"]) for note in notes}
        assert not complaints & heard, complaints
        heard |= complaints
        for note in notes:
            options.update(note["try"])
    raise AssertionError(f"still advised after three rounds: {heard}")


def both_ways(fftd, body, **options):
    """The answers to following all advice, and to auto."""
    return [follow_advice(fftd, body, max_points=1, **options), ask(fftd, body, auto=True, max_points=1, **options)]
