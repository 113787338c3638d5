"""Every number type that an array can have, in both byte orders, alone and interleaved."""
import io

import numpy as np
import pytest

from input_support import decode


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("width", [1, 2])
def test_arrays_of_each_type(fftd, kind, order, width):
    values = np.random.default_rng(3).integers(0 if kind[0] == "u" else -100, 100, (37, width))
    np.save(file := io.BytesIO(), values.astype(order + kind))
    channels = decode(fftd, file.getvalue()).channels
    np.testing.assert_allclose(np.array(list(channels.values())).T, values, atol=1e-10)
