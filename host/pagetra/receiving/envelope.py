"""Measures the signal-to-noise ratio of frequency-shift keying on a single channel.

Such a signal has a constant envelope, so the second and fourth moments of the samples tell it
from the noise. No quiet part of the band is needed, but a neighbour counts as noise.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pagetra.events import Event
from pagetra.receiving.streams import Stream
from pagetra_firmware.declarations.events import MESSAGE
from pagetra_firmware.protocols import type_of

_WINDOW_S = 0.01  # shorter than a burst, or a fade
_REACH_S = 0.12  # on each side of a message's time
_KEPT_S = 64
_PAIR_BYTES = 4


class EnvelopeMeter:
    """Decode `stream`, and pass the events through `with_snr`."""

    def __init__(self, stream: Stream, width_hz: int) -> None:
        self.stream = replace(stream, blocks=self._kept(stream.blocks))
        self._width_hz = width_hz
        self._blocks: deque[tuple[int, bytes]] = deque()  # each after its first sample's number

    def with_snr(self, event: Event) -> Event:
        if type_of(event).role != MESSAGE:
            return event
        windows = self._powers_around(event["t"])
        if not len(windows):
            return event
        second, fourth = windows.mean(axis=1), (windows**2).mean(axis=1)
        signal = np.sqrt((2 * second**2 - fourth).clip(0))
        is_on = second >= np.median(second)
        ratio = np.median(signal[is_on] / (second - signal + 1)[is_on])
        in_channel = max(float(ratio) * self.stream.rate_hz / self._width_hz, 0.01)
        return event | {"snr_db": round(float(10 * np.log10(in_channel)), 1)}

    def _powers_around(self, time_s: float) -> np.ndarray:
        rate_hz = self.stream.rate_hz
        first, end = (round((time_s + side * _REACH_S) * rate_hz) for side in (-1, 1))
        data = b"".join(
            block[max(first - start, 0) * _PAIR_BYTES : (end - start) * _PAIR_BYTES]
            for start, block in self._blocks
            if start < end
        )
        powers = (np.frombuffer(data, "<i2").astype(float).reshape(-1, 2) ** 2).sum(axis=1)
        size = round(_WINDOW_S * rate_hz)
        return np.asarray(powers[: len(powers) // size * size].reshape(-1, size))

    def _kept(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        start = 0
        for block in blocks:
            self._blocks.append((start, block))
            while len(self._blocks) > 1 and (
                start - self._blocks[1][0] > _KEPT_S * self.stream.rate_hz
            ):
                self._blocks.popleft()
            start += len(block) // _PAIR_BYTES
            yield block
