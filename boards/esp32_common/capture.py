"""A data pin sampled at 76.8 kHz by the I2S input and its DMA.

MicroPython hands over I2S data in blocks of 256 frames. With a tick in each of a frame's 64 bits
a block would last 213 ms, far longer than a pager stays awake. So a frame is one tick, a block
lasts 3.3 ms, and the order of bytes and channels within a frame does not matter.
"""

from pagetra_kernels import pack_signs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class I2s(Protocol):
        """Mono and 16-bit. It gives what has arrived, without blocking."""

        def readinto(self, words: bytearray) -> int | None: ...

        def deinit(self) -> None: ...

    class Clock(Protocol):
        """MicroPython's `time`."""

        def ticks_us(self) -> int: ...

        def ticks_diff(self, later: int, earlier: int) -> int: ...

        def sleep_ms(self, duration_ms: int) -> None: ...


_BLOCK_TICKS = 256
# A little short, so that the backlog is overestimated, which each empty read corrects.
_BLOCK_US = 3332
_DMA_BLOCKS = 20
_DMA_BYTES = _DMA_BLOCKS * _BLOCK_TICKS * 8
# The driver drops old blocks without a word once its queue is all but full.
_OVERRUN_US = (_DMA_BLOCKS - 3) * _BLOCK_US
_LONGEST_WAIT_TICKS = 8 * _BLOCK_TICKS


class I2sCapture:
    """A `hardware.Capture`. `open_i2s(rate_hz, dma_bytes)` starts the peripheral."""

    source = "pin"
    rate_hz = 76_800
    latency_us = _BLOCK_US

    def __init__(self, open_i2s: "Callable[[int, int], I2s]", clock: "Clock") -> None:
        self.overruns = 0
        self._open_i2s = open_i2s
        self._clock = clock
        self._i2s: I2s | None = None
        self._words = bytearray(2 * _BLOCK_TICKS)
        self._packed = bytearray(_BLOCK_TICKS // 8)
        self._tails = [memoryview(self._packed)[start:] for start in range(len(self._packed))]
        self._missed_ticks = 0
        self._unwanted_ticks = 0  # counted as missed, but yet to come out of the driver
        # The driver cannot say how much it holds, so the clock does.
        self._backlog_us = 0
        self._looked_at_us = 0

    def start(self) -> None:
        self.stop()
        self._i2s = self._open_i2s(self.rate_hz, _DMA_BYTES)
        self._missed_ticks = self._unwanted_ticks = self._backlog_us = 0
        self._looked_at_us = self._clock.ticks_us()

    def stop(self) -> None:
        if self._i2s:
            self._i2s.deinit()
            self._i2s = None

    def wait(self, sample_count: int) -> None:
        ticks = self._unwanted_ticks + sample_count - self._missed_ticks
        self._wait_for_backlog(ticks + -ticks % _BLOCK_TICKS)

    def doze(self, sample_count: int) -> None:
        """Ends by the clock and not with a block, so that the radio is woken on time.

        Light sleep would stop the I2S clock and lose the count, so the processor only idles.
        """
        ticks = max(0, sample_count - sample_count % 8 - self._missed_ticks)
        self._missed_ticks += ticks
        self._unwanted_ticks += ticks
        while self._unwanted_ticks > _LONGEST_WAIT_TICKS:
            self._wait_for_backlog(_LONGEST_WAIT_TICKS)
            self._discard_unwanted_blocks()
        self._wait_for_backlog(self._unwanted_ticks)

    def take_missed(self) -> int:
        self._recover_from_overrun()
        ticks, self._missed_ticks = self._missed_ticks, 0
        return ticks

    def read(self) -> "bytes | memoryview":
        self._discard_unwanted_blocks()
        if self._missed_ticks or self._unwanted_ticks >= _BLOCK_TICKS or not self._fetch_block():
            return b""
        pack_signs(self._words, self._packed)
        start, self._unwanted_ticks = self._unwanted_ticks // 8, 0
        return self._tails[start]

    def _wait_for_backlog(self, ticks: int) -> None:
        wanted_us = min(ticks, _LONGEST_WAIT_TICKS) * _BLOCK_US // _BLOCK_TICKS
        short_us = wanted_us - self._measure_backlog_us()
        if short_us > 0:
            self._clock.sleep_ms((short_us + 999) // 1000)

    def _discard_unwanted_blocks(self) -> None:
        self._recover_from_overrun()
        while self._unwanted_ticks >= _BLOCK_TICKS and self._fetch_block():
            self._unwanted_ticks -= _BLOCK_TICKS

    def _recover_from_overrun(self) -> None:
        """Where in the queue the gap lies is unknown, so all of it is given up."""
        if self._measure_backlog_us() < _OVERRUN_US:
            return
        self.overruns += 1
        while self._i2s and self._i2s.readinto(self._words):
            pass
        lost_ticks = self._measure_backlog_us() // _BLOCK_US * _BLOCK_TICKS
        self._backlog_us %= _BLOCK_US
        self._missed_ticks += max(0, lost_ticks - self._unwanted_ticks)
        self._unwanted_ticks = max(0, self._unwanted_ticks - lost_ticks)

    def _fetch_block(self) -> bool:
        self._measure_backlog_us()
        if self._i2s and self._i2s.readinto(self._words) == len(self._words):
            self._backlog_us = max(0, self._backlog_us - _BLOCK_US)
            return True
        self._backlog_us = min(self._backlog_us, _BLOCK_US - 1)
        return False

    def _measure_backlog_us(self) -> int:
        now_us = self._clock.ticks_us()
        self._backlog_us += self._clock.ticks_diff(now_us, self._looked_at_us)
        self._looked_at_us = now_us
        return self._backlog_us
