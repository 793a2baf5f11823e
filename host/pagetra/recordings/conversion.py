"""The chain that turns any samples into the 16-bit ones of a receiver."""

from collections.abc import Iterable

import numpy as np

from pagetra.receiving.streams import Stream
from pagetra.recordings.gain import Leveller
from pagetra.recordings.pcm import INT16_FULL_SCALE
from pagetra.recordings.resampling import resampled
from pagetra.recordings.samples import Block, Samples
from pagetra.recordings.stereo import loudest_channel
from pagetra.recordings.strongest_signal import StrongestSignal
from pagetra.recordings.tuning import tuned


class Conversion:
    def __init__(self, samples: Samples, from_hz: int, to_hz: int) -> None:
        self.strongest = StrongestSignal(from_hz)
        self._samples, self._from_hz, self._to_hz = samples, from_hz, to_hz
        self._leveller = Leveller(to_hz, samples.full_scale or 1)

    def of_audio(self, blocks: Iterable[Block]) -> Stream:
        if self._samples.channels > 1:
            blocks = loudest_channel(blocks, self._from_hz)
        if self._from_hz != self._to_hz or self._samples.full_scale != INT16_FULL_SCALE:
            blocks = self._fitted(_as_floats(blocks), channels=1)
        return Stream("audio", self._to_hz, _as_bytes(blocks), self._leveller.gain_db_before)

    def of_iq(self, blocks: Iterable[Block], offset_hz: float) -> Stream:
        blocks = tuned(self.strongest.watched(_as_floats(blocks)), self._from_hz, offset_hz)
        blocks = self._fitted(blocks, channels=2)
        return Stream("iq", self._to_hz, _as_bytes(blocks), self._leveller.gain_db_before)

    def _fitted(self, blocks: Iterable[Block], channels: int) -> Iterable[Block]:
        """To the receiver's rate and level."""
        if self._from_hz != self._to_hz:
            blocks = resampled(blocks, self._from_hz, self._to_hz, channels)
        return self._leveller.levelled(blocks)


def _as_floats(blocks: Iterable[Block]) -> Iterable[Block]:
    return (block.astype(np.float32, copy=False) for block in blocks)


def _as_bytes(blocks: Iterable[Block]) -> Iterable[bytes]:
    return (block.astype("<i2", copy=False).tobytes() for block in blocks)
