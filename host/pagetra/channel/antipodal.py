"""Coded bits as +1 and -1 in white noise, scaled and quantised as the PCD03T data sheet says."""

import math

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.radio import Real

INPUT_BITS = 6
USUAL_SCALING = 0.65  # the data sheet's optC


def noise_variance(ebn0_db: float, code_rate: float) -> float:
    """Equation 2."""
    return 1 / (2 * code_rate * math.pow(10, ebn0_db / 10))


def optimum_amplitude(
    variance: float, bits: int = INPUT_BITS, scaling: float = USUAL_SCALING
) -> float:
    """Equations 4 to 6: what a gain control that watches the mean magnitude would give."""
    sigma = math.sqrt(variance)
    magnitude = sigma * math.sqrt(2 / math.pi) * math.exp(-1 / (2 * variance))
    magnitude += math.erf(1 / (sigma * math.sqrt(2)))
    return scaling * ((1 << (bits - 1)) - 1) / magnitude


def send_bits(bits: NDArray[np.integer], variance: float, rng: np.random.Generator) -> Real:
    return np.asarray(1.0 - 2.0 * bits + rng.normal(0, math.sqrt(variance), bits.shape))


def quantise(received: Real, amplitude: float) -> NDArray[np.int8]:
    limit = (1 << (INPUT_BITS - 1)) - 1
    return np.asarray(np.rint(received * amplitude).clip(-limit, limit), np.int8)
