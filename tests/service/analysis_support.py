"""Signals and requests for the tests of /spectrum and /spectrogram."""
from urllib.parse import urlencode

import numpy as np

PLAIN_WINDOWS = ["hann", "rectangular", "hamming", "blackman", "blackmanharris", "nuttall", "flattop", "bartlett"]
WINDOWS = [*PLAIN_WINDOWS, "kaiser:8.6", "kaiser:1", "kaiser:14", "tukey:0.25", "tukey:0.05", "tukey:0.8"]
SCALES = ["amplitude", "power", "rms", "psd", "asd"]


def tone(n, cycles, amplitude=1.0, phase=0.0):
    return amplitude * np.cos(2 * np.pi * cycles * np.arange(n) / n + phase)


def as_request(route, samples, **options):
    """The path and raw body for an array of samples, or of rows of channels."""
    samples = np.asarray(samples)
    is_complex = np.iscomplexobj(samples)
    form = {"complex": True} if is_complex else {"channel_count": samples.shape[1]} if samples.ndim == 2 else {}
    query = urlencode({"dtype": "f64", **form, **options}, safe=":,")
    return f"/{route}?{query}", samples.astype("<c16" if is_complex else "<f8").tobytes()


def spectrum(fftd, samples, **options):
    return fftd.ok(*as_request("spectrum", samples, **options))


def spectrogram(fftd, samples, **options):
    return fftd.ok(*as_request("spectrogram", samples, **options))


def only_channel(reply):
    (channel,) = reply["channels"]
    return channel


def values(reply):
    return np.array(only_channel(reply)["values"])


def peaks(reply):
    return [(peak["frequency"], peak["value"]) for peak in only_channel(reply)["peaks"]]


def warning_codes(reply):
    return [warning["code"] for warning in reply.get("warnings", [])]
