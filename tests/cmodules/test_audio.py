"""The survey of 16-bit audio, against NumPy."""

from array import array

import numpy as np
import pytest

import pagetra_kernels as kernels


@pytest.mark.parametrize("count", [1, 15, 16, 17, 5000])
@pytest.mark.parametrize("level", [100, 20000, 10**6])
def test_extremes_and_clipped_samples(count, level):
    samples = np.random.default_rng(count).normal(0, level, count).clip(-32768, 32767).astype(int)
    extremes = array("i", [0, 0])
    clipped = kernels.audio_survey(samples.astype("<i2").tobytes(), 32112, extremes)
    assert (clipped, *extremes) == (np.sum(abs(samples) >= 32112), samples.min(), samples.max())
