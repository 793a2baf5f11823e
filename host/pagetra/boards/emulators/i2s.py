"""The ESP32's I2S input, as MicroPython's `machine_i2s.c` and ESP-IDF 5.5.2's driver deliver it.

DMA fills buffers of 256 frames in a ring, and an interrupt queues each. A full queue drops its
oldest. While flash is erased the interrupt waits, and then queues only the newest. MicroPython
asks for 240 bytes at a time, and while the queue has at most one free place, the driver begins
each answer with a new buffer.
"""

from collections import deque

import numpy as np

from pagetra.boards.emulators.data_pin import DataPin
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ

_BUFFER_FRAMES, _FRAME_BITS = 256, 64
_ASKED_BYTES = 240


class I2sInput:
    """Stereo, with 32 bits a channel."""

    def __init__(self, pin: DataPin, now_us: int, rate_hz: int, buffers: int) -> None:
        self._pin, self._start_us, self._rate_hz = pin, now_us, rate_hz
        self._queue: deque[int] = deque(maxlen=buffers - 1)
        self._nearly_full = buffers - 2
        self._filled = 0  # buffers, since the start
        self._unread = b""

    def read(self, now_us: int, max_bytes: int) -> bytes:
        self._queue.extend(self._newly_filled(now_us))
        data = b""
        while len(data) < max_bytes and (self._unread or self._queue):
            if not self._unread or len(self._queue) >= self._nearly_full:
                self._unread = self._content_of(self._queue.popleft())
            size = min(_ASKED_BYTES - len(data) % _ASKED_BYTES, max_bytes - len(data))
            data, self._unread = data + self._unread[:size], self._unread[size:]
        return data

    def hold_interrupt(self, now_us: int, duration_us: int) -> None:
        self._queue.extend(self._newly_filled(now_us))
        self._queue.extend(self._newly_filled(now_us + duration_us)[-1:])

    def _newly_filled(self, now_us: int) -> range:
        before = self._filled
        self._filled = (now_us - self._start_us) * self._rate_hz // (_BUFFER_FRAMES * 1_000_000)
        return range(before, self._filled)

    def _content_of(self, buffer: int) -> bytes:
        """Little-endian words, each with its first bit on top."""
        ticks = _BUFFER_FRAMES * TICK_RATE_HZ // self._rate_hz
        levels = self._pin.levels(buffer * ticks, ticks)
        bits = levels.repeat(_BUFFER_FRAMES * _FRAME_BITS // ticks)
        return np.packbits(bits).view(">u4").astype("<u4").tobytes()
