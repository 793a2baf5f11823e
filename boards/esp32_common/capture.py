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
_SAFE_BLOCKS = _DMA_BLOCKS - 3
_LONGEST_WAIT_BLOCKS = _SAFE_BLOCKS // 2


class I2sCapture:
    """A `hardware.Capture`. `open_i2s(rate_hz, dma_bytes)` starts the peripheral."""

    source = "pin"
    rate_hz = 76_800

    def __init__(self, open_i2s: "Callable[[int, int], I2s]", clock: "Clock") -> None:
        self.overruns = 0
        self._open_i2s = open_i2s
        self._clock = clock
        self._i2s: I2s | None = None
        self._words = bytearray(2 * _BLOCK_TICKS)
        self._packed = bytearray(_BLOCK_TICKS // 8)
        self._missed_blocks = 0
        # The driver cannot say how much it holds, so the clock does.
        self._backlog_us = 0
        self._looked_at_us = 0

    def start(self) -> None:
        self.stop()
        self._i2s = self._open_i2s(self.rate_hz, _DMA_BYTES)
        self._missed_blocks = self._backlog_us = 0
        self._looked_at_us = self._clock.ticks_us()

    def stop(self) -> None:
        if self._i2s:
            self._i2s.deinit()
            self._i2s = None

    def wait(self, sample_count: int) -> None:
        blocks = (sample_count + _BLOCK_TICKS - 1) // _BLOCK_TICKS - self._missed_blocks
        self._wait_for_blocks(blocks)

    def doze(self, sample_count: int) -> None:
        """Light sleep would stop the I2S clock and lose the count, so the processor only idles."""
        blocks = sample_count // _BLOCK_TICKS
        while self._i2s and self._missed_blocks < blocks:
            self._wait_for_blocks(blocks - self._missed_blocks)
            self._recover_from_overrun()
            while self._missed_blocks < blocks and self._fetch_block():
                self._missed_blocks += 1
        self.wait(sample_count)

    def take_missed(self) -> int:
        self._recover_from_overrun()
        blocks, self._missed_blocks = self._missed_blocks, 0
        return blocks * _BLOCK_TICKS

    def read(self) -> "bytes | bytearray":
        self._recover_from_overrun()
        if self._missed_blocks or not self._fetch_block():
            return b""
        pack_signs(self._words, self._packed)
        return self._packed

    def _wait_for_blocks(self, blocks: int) -> None:
        short_us = min(blocks, _LONGEST_WAIT_BLOCKS) * _BLOCK_US - self._measure_backlog_us()
        if short_us > 0:
            self._clock.sleep_ms((short_us + 999) // 1000)

    def _recover_from_overrun(self) -> None:
        """Where in the queue the gap lies is unknown, so all of it is given up."""
        if self._measure_backlog_us() < _SAFE_BLOCKS * _BLOCK_US:
            return
        self.overruns += 1
        while self._i2s and self._i2s.readinto(self._words):
            pass
        self._missed_blocks += self._measure_backlog_us() // _BLOCK_US
        self._backlog_us %= _BLOCK_US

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
