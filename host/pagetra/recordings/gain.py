"""Floats of any scale become int16, with a gain that stays put through a transmission."""

from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.recordings.samples import Block
from pagetra.recordings.steps import STEPS_PER_S, in_steps

# Levels are peaks in int16 counts. The gain drops at once to keep them under the ceiling.
_CEILING = 16384
# After seconds below the low level, it creeps up by 6 dB/s until they reach the restored level.
_LOW, _RESTORED = 2048, 8192
_HOLD_STEPS = 3 * STEPS_PER_S
_RISE_PER_STEP = 2 ** (1 / STEPS_PER_S)
# This far down there is no transmission left to disturb, and waiting would lose the next one.
_LOST = 8
# Smaller peaks count as silence, which keeps the gain within float32.
_FAINTEST_PEAK = 1e-30


class _Gain:
    def __init__(self) -> None:
        self._gain = 0.0
        self._low_steps = 0

    def for_step(self, peak: float) -> float:
        if peak < _FAINTEST_PEAK:
            return self._gain
        level = peak * self._gain
        is_rising = self._low_steps >= _HOLD_STEPS
        if not _LOST <= level <= _CEILING:
            self._gain, self._low_steps = _CEILING / peak, 0
        elif level >= (_RESTORED if is_rising else _LOW):
            self._low_steps = 0
        elif is_rising:
            self._gain *= _RISE_PER_STEP
        else:
            self._low_steps += 1
        return self._gain


def levelled(blocks: Iterable[Block], rate_hz: int) -> Iterator[Block]:
    gain = _Gain()
    for steps in in_steps(blocks, rate_hz):
        values = steps.reshape(len(steps), -1)
        peaks = np.abs(values).max(axis=1).tolist()
        gains = np.array([gain.for_step(peak) for peak in peaks], np.float32)
        scaled = np.rint(values * gains[:, np.newaxis])
        yield scaled.astype(np.int16).reshape(-1, steps.shape[2])
