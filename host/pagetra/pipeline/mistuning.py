"""Finds a signal that is a little too far off tune, by trying the start of its I/Q retuned."""

from statistics import median
from typing import NamedTuple

import numpy as np

from pagetra.boards.board import Options
from pagetra.boards.in_process import InProcessBoard
from pagetra.channel.link import as_samples
from pagetra.channel.radio import Complex, detune
from pagetra.modes import tuning_step_hz

_REACH_HZ = 12_000
_MOST_SAMPLES = 2_200_000  # in all the trials together
_PIECE_BYTES = 16384  # after each of which the receiver gives its estimate
_LEAST_GAIN, _FEWEST_MORE_BLOCKS = 1.2, 2  # over the receiver that is left as it was
_AS_GOOD = 0.9
_ROUNDING_HZ = 100


class _Trial(NamedTuple):
    shift_hz: int
    good_blocks: int
    error_hz: float  # that is left, by the receiver's estimate


def mistuning_hz(start: bytearray, rate_hz: int, mode: str, options: Options) -> int | None:
    """How far above the tuning the mode decodes clearly better."""
    step_hz = tuning_step_hz(mode)
    shifts_hz = range(-(_REACH_HZ // step_hz) * step_hz, _REACH_HZ + 1, step_hz)
    values = np.frombuffer(start, "<i2")[: 2 * (_MOST_SAMPLES // len(shifts_hz))]
    if not values.any():
        return None
    signal = values.astype(float).view(complex)
    trials = [_trial(signal, rate_hz, shift_hz, mode, options) for shift_hz in shifts_hz]
    most, now = max(one.good_blocks for one in trials), trials[len(trials) // 2].good_blocks
    if most < max(_LEAST_GAIN * now, now + _FEWEST_MORE_BLOCKS):
        return None
    # A receiver of two tones can do with one, but then misjudges the middle.
    good = [one for one in trials if one.good_blocks >= _AS_GOOD * most]
    least_hz = min(abs(one.error_hz) for one in good)
    places_hz = [one.shift_hz + one.error_hz for one in good if abs(one.error_hz) == least_hz]
    return _ROUNDING_HZ * round(median(places_hz) / _ROUNDING_HZ)


def _trial(signal: Complex, rate_hz: int, shift_hz: int, mode: str, options: Options) -> _Trial:
    samples = as_samples(detune(signal, -shift_hz, rate_hz))
    receiver, errors_hz = InProcessBoard().open_receiver(mode, "iq", rate_hz, options), []
    for first in range(0, len(samples), _PIECE_BYTES):
        receiver.feed(samples[first : first + _PIECE_BYTES])
        if (error_hz := receiver.take_offset_hz()) is not None:
            errors_hz.append(error_hz)
    *_, summary = receiver.flush()
    return _Trial(shift_hz, summary["blocks_ok"], median(errors_hz or [0]))
