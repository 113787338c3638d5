"""Shows what the daemon decoded, by inverting a plain spectrum of it."""
from dataclasses import dataclass

import numpy as np
import pytest

X = [3.5, -1.25, 4.0, 1.5, -5.75, 9.0, 2.25, -6.5]
Y = [2.5, 7.0, -1.5, 8.25, 2.0, -8.5, 1.75, 0.5]
EPOCH_S = 1_700_000_000  # 2023-11-14T22:13:20Z


@dataclass
class Decoded:
    channels: dict
    filled: dict
    rate_hz: float
    rate_source: str
    warnings: set

    def check(self, channels, rate_hz=1, warnings=(), tolerance=1e-12):
        """`channels` is a dict, whose order counts, or the samples of the one channel "samples"."""
        channels = channels if isinstance(channels, dict) else {"samples": channels}
        assert list(self.channels) == list(channels)
        for name, samples in channels.items():
            np.testing.assert_allclose(self.channels[name], samples, rtol=0, atol=tolerance * np.abs(samples).max())
        assert self.rate_hz == pytest.approx(rate_hz, rel=1e-12)
        assert self.warnings == set(warnings)
        return self


def samples_of(channel, n):
    bins = np.array(channel["values"]) * np.exp(1j * np.array(channel["phase"])) * n
    if len(bins) == n and n > 2:
        return np.fft.ifft(np.fft.ifftshift(bins))
    bins[1:(n + 1) // 2] /= 2
    return np.fft.irfft(bins, n)


def decode(fftd, body, query="", headers=None):
    reply = fftd.ok(f"/spectrum?window=none&detrend=none&phase&peaks=0&{query}".rstrip("&"), body, headers)
    return Decoded({each["name"]: samples_of(each, reply["n"]) for each in reply["channels"]},
                   {each["name"]: each["filled"] for each in reply["channels"]},
                   reply["sample_rate"], reply["sample_rate_source"],
                   {warning["code"] for warning in reply.get("warnings", [])})


def table(header, *columns, separator=",", line_end="\n"):
    rows = [separator.join(map(str, row)) for row in zip(*columns)]
    return "".join(line + line_end for line in ([header] if header else []) + rows)
