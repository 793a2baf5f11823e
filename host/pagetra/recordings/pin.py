"""Timed levels become the packed ticks of a radio's data pin."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

_BLOCK_TICKS = 1 << 20

# Levels, and how long each lasts.
Runs = tuple[NDArray[np.bool_], NDArray[np.int64]]


def pin_blocks(runs: Iterable[Runs], units_per_s: int, rate_hz: int) -> Iterator[bytes]:
    """Each edge goes to the tick nearest its time since the start, so errors never add up."""
    elapsed_units = position = 0
    left_over = np.empty(0, np.bool_)
    for levels, durations in runs:
        if not len(levels):
            continue
        times = elapsed_units + np.cumsum(np.concatenate(([0], durations)))
        edges = (times * rate_hz + units_per_s // 2) // units_per_s
        elapsed_units = int(times[-1])
        while position < edges[-1]:
            end = min(position + _BLOCK_TICKS, int(edges[-1]))
            lengths = np.diff(edges.clip(position, end))
            ticks = np.concatenate((left_over, np.repeat(levels, lengths)))
            position = end
            whole = len(ticks) - len(ticks) % 8
            left_over = ticks[whole:]
            if whole:
                yield np.packbits(ticks[:whole]).tobytes()
    if len(left_over):
        yield np.packbits(np.pad(left_over, (0, 8 - len(left_over)), mode="edge")).tobytes()
