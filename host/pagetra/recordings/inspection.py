"""Looking at samples as they pass, for what would explain a recording that gives nothing."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.recordings.samples import Block

# Far above any real signal, and low enough that its square is still a float32.
_LARGEST_VALUE = 1e15
# µ-law, the format with the lowest rails, ends at 0.980.
_RAIL = 0.98
_HEAVILY_CLIPPED_FRACTION = 0.1
# Dither on silence spans one count each way.
_SILENT_INT16_SPAN = 2
_SHORT_S = 0.5
_START_BYTES = 8192


class Inspector:
    def __init__(self, rate_hz: int, full_scale: float | None) -> None:
        self._rate_hz = rate_hz
        self._rail = _RAIL * full_scale if full_scale else math.inf
        self._samples = self._values = self._clipped_values = self._invalid_values = 0
        self._lowest, self._highest = math.inf, -math.inf
        self._silent_span = 0
        self._start = b""

    def inspected(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The same blocks, with zero in place of NaN, infinities and absurd values."""
        for block in blocks:
            lowest, highest = float(block.min()), float(block.max())
            if not (lowest > -_LARGEST_VALUE and highest < _LARGEST_VALUE):
                is_valid = np.abs(block) < _LARGEST_VALUE
                self._invalid_values += block.size - int(np.count_nonzero(is_valid))
                block = np.where(is_valid, block, np.float32(0))
                lowest, highest = float(block.min()), float(block.max())
            if max(-lowest, highest) >= self._rail:
                rail = block.dtype.type(self._rail)
                self._clipped_values += int(np.count_nonzero((block >= rail) | (block <= -rail)))
            self._lowest, self._highest = min(self._lowest, lowest), max(self._highest, highest)
            self._silent_span = _SILENT_INT16_SPAN if block.dtype == np.int16 else 0
            if block.dtype == np.int16 and len(self._start) < _START_BYTES:
                self._start += block.ravel()[:_START_BYTES].tobytes()
            self._samples += len(block)
            self._values += block.size
            yield block

    def is_like_cu8(self) -> bool:
        """There, low and high bytes alike gather around 127.5. In audio the low ones are even."""
        spreads = np.abs(np.frombuffer(self._start, np.uint8).reshape(-1, 2) - 127.5)
        return len(spreads) > 1000 and bool((spreads.mean(axis=0) < 56).all())

    def observations(self) -> list[str]:
        if not self._samples:
            return ["there are no samples"]
        found = []
        if self._invalid_values:
            found.append(
                f"{self._invalid_values} values are not usable numbers and were read as zero "
                "(is --format right?)"
            )
        if self._highest - self._lowest <= self._silent_span:
            found.append("the recording is silent (check the source and the squelch)")
        elif (clipped := self._clipped_values / self._values) >= _HEAVILY_CLIPPED_FRACTION:
            found.append(f"{clipped:.0%} of the samples are clipped (lower the recording level)")
        if (duration_s := self._samples / self._rate_hz) < _SHORT_S:
            found.append(f"the recording lasts only {1000 * duration_s:.0f} ms")
        return found
