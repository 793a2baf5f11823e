"""Coded bits as +1 and -1 in white noise, scaled and quantised as the PCD03T data sheet says."""

import math

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.radio import Real

INPUT_BITS = 6
USUAL_SCALING = 0.65  # the data sheet's optC
_HARD_DECISION = 16  # what one bit of input stands for


def noise_variance(ebn0_db: float, code_rate: float) -> float:
    """Equation 2."""
    return 1 / (2 * code_rate * math.pow(10, ebn0_db / 10))


def largest_level(bits: int) -> int:
    return (1 << (bits - 1)) - 1


def optimum_amplitude(
    variance: float, bits: int = INPUT_BITS, scaling: float = USUAL_SCALING
) -> float:
    """Equations 4 to 6: what a gain control that watches the mean magnitude would give.

    It is in the units of 6-bit input, whose top bits narrower input fills.
    """
    sigma = math.sqrt(variance)
    magnitude = sigma * math.sqrt(2 / math.pi) * math.exp(-1 / (2 * variance))
    magnitude += math.erf(1 / (sigma * math.sqrt(2)))
    return scaling * (largest_level(bits) << (INPUT_BITS - bits)) / magnitude


def optimum_c(amplitude: float, variance: float, bits: int = INPUT_BITS) -> int:
    """Equation 1: input units to a nat."""
    if bits > 1:
        return round(amplitude * variance / 2)
    # Equation 4 leaves one bit no amplitude, so weigh a hard decision by its odds instead.
    wrong = math.erfc(1 / math.sqrt(2 * variance)) / 2
    return round(_HARD_DECISION / (math.log1p(-wrong) - math.log(wrong))) if wrong else 0


def send_bits(bits: NDArray[np.integer], variance: float, rng: np.random.Generator) -> Real:
    return np.asarray(1.0 - 2.0 * bits + rng.normal(0, math.sqrt(variance), bits.shape))


def quantise(received: Real, amplitude: float, bits: int = INPUT_BITS) -> NDArray[np.int8]:
    """Six bits have a dead zone. Fewer have none, and each level is the middle of its range."""
    limit = largest_level(bits)
    if bits == INPUT_BITS:
        return np.asarray(np.rint(received * amplitude).clip(-limit, limit), np.int8)
    step = 1 << (INPUT_BITS - bits)
    levels = np.minimum(abs(received) * amplitude // step, limit)
    return np.asarray(np.copysign((levels + 0.5) * step, received), np.int8)


def input_codes(soft: NDArray[np.int8], form: str, bits: int = INPUT_BITS) -> NDArray[np.int8]:
    """Table 4: quantised values as a converter of this form and width would write them."""
    if form == "signed":
        return soft
    sign = 1 << (INPUT_BITS - 1)
    codes = abs(soft) + sign * (soft < 0) if form == "sign-magnitude" else soft % (2 * sign)
    return np.asarray(codes >> (INPUT_BITS - bits), np.int8)
