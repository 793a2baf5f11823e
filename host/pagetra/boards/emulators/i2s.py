"""The ESP32's I2S input, as MicroPython's `machine_i2s.c` and ESP-IDF's driver deliver it.

DMA fills buffers of 256 frames in a ring, and an interrupt queues each. A full queue drops its
oldest. While flash is erased the interrupt waits, and then queues only the newest.
"""

from collections import deque

import numpy as np

from pagetra.boards.emulators.data_pin import DataPin
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ

_BUFFER_FRAMES = 256
_WORDS_A_FRAME = 4  # of 16 bits on the wire
# For each sample size and stereo or not: which of those are delivered, in the order of memory.
_DELIVERED = {(16, False): [0], (32, False): [1, 0], (16, True): [0, 2], (32, True): [1, 0, 3, 2]}


class I2sInput:
    def __init__(
        self, pin: DataPin, now_us: int, rate_hz: int, buffers: int, bits: int, is_stereo: bool
    ) -> None:
        self._pin, self._start_us, self._rate_hz = pin, now_us, rate_hz
        self._queue: deque[int] = deque(maxlen=buffers - 1)
        self._filled = 0  # buffers, since the start
        self._unread = b""
        frames = np.arange(_BUFFER_FRAMES)[:, None] * _WORDS_A_FRAME
        self._words = (frames + _DELIVERED[bits, is_stereo]).ravel()

    def read(self, now_us: int, max_bytes: int) -> bytes:
        self._queue.extend(self._newly_filled(now_us))
        if not self._unread and self._queue:
            self._unread = self._content_of(self._queue.popleft())
        data, self._unread = self._unread[:max_bytes], self._unread[max_bytes:]
        return data

    def hold_interrupt(self, now_us: int, duration_us: int) -> None:
        self._queue.extend(self._newly_filled(now_us))
        self._queue.extend(self._newly_filled(now_us + duration_us)[-1:])

    def _newly_filled(self, now_us: int) -> range:
        before = self._filled
        self._filled = (now_us - self._start_us) * self._rate_hz // (_BUFFER_FRAMES * 1_000_000)
        return range(before, self._filled)

    def _content_of(self, buffer: int) -> bytes:
        words = buffer * _BUFFER_FRAMES * _WORDS_A_FRAME + self._words
        ticks = words * TICK_RATE_HZ // (_WORDS_A_FRAME * self._rate_hz)
        first = int(ticks.min())
        levels = self._pin.levels(first, int(ticks.max()) + 1 - first)[ticks - first]
        return bytes((-levels.astype("<i2")).tobytes())
