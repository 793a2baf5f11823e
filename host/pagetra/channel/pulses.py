"""Pulse shaping."""

import numpy as np

from pagetra.channel.radio import Real


def root_raised_cosine(symbols: Real, roll_off: float) -> Real:
    """The pulse at times given in symbols. Its energy is one symbol time."""
    t = symbols + 1e-7  # steps round the points where the formula is 0 / 0
    slow, fast = np.pi * t * (1 - roll_off), np.pi * t * (1 + roll_off)
    divisor = np.pi * t * (1 - (4 * roll_off * t) ** 2)
    return np.asarray((np.sin(slow) + 4 * roll_off * t * np.cos(fast)) / divisor)


def shape(
    symbols: np.ndarray, samples_a_symbol: int, roll_off: float, reach: int, delay: float = 0
) -> np.ndarray:
    """A pulse a symbol, with `reach` symbols of tail at each end, later by `delay` symbols."""
    times = np.arange(-reach * samples_a_symbol, reach * samples_a_symbol + 1) / samples_a_symbol
    impulses = np.zeros(len(symbols) * samples_a_symbol, symbols.dtype)
    impulses[::samples_a_symbol] = symbols
    return np.convolve(impulses, root_raised_cosine(times - delay, roll_off))
