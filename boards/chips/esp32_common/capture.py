"""A data pin sampled at 76.8 kHz by the I2S input and its DMA.

A frame of 64 bits gives four ticks: the top bit of each 16. The demodulator adds up each four
anyway, so their order within a frame does not matter. MicroPython hands over 256 frames at once.

The driver says nothing when it loses blocks, to a full queue or while flash is erased. So the
clock says how many blocks are due, and those that do not come are counted as missed.
"""

from pagetra_kernels import pack_signs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class I2s(Protocol):
        """Stereo and 32-bit. It gives what has arrived, without blocking."""

        def readinto(self, words: bytearray) -> int | None: ...

    class Clock(Protocol):
        """MicroPython's `time`."""

        def ticks_us(self) -> int: ...

        def ticks_diff(self, later: int, earlier: int) -> int: ...

        def sleep_ms(self, duration_ms: int) -> None: ...

        def sleep_us(self, duration_us: int) -> None: ...


FRAME_RATE_HZ = 19_200
DMA_BYTES = 12_288  # six blocks, of which the driver queues five: 67 ms

_BLOCK_TICKS = 1024
_BLOCK_BYTES = 128
_PIECE_BYTES = 32  # read at once, which spares the heap
_BLOCK_US = 13_333
_HELD_BLOCKS = 7
_LATE_US = 3000  # A block that is later than this will not come.
_RETRY_US = 200
_COPYING_US = 1500
_LONGEST_WAIT_BLOCKS = 3


class I2sCapture:
    """A `hardware.Capture`. `open_i2s()` starts the peripheral afresh.

    It is never released: once free, its buffers could go to the heap, which would keep them.
    """

    source = "pin"
    rate_hz = 76_800
    latency_us = _BLOCK_US + _COPYING_US

    def __init__(self, open_i2s: "Callable[[], I2s]", clock: "Clock") -> None:
        self.overruns = 0
        self._open_i2s, self._clock = open_i2s, clock
        self._words = bytearray(16 * _PIECE_BYTES)
        self._packed = memoryview(bytearray(_HELD_BLOCKS * _BLOCK_BYTES))
        self.start()

    def start(self) -> None:
        self._i2s = self._open_i2s()
        self._start = self._end = 0  # of the unread bytes
        self._missed_ticks = 0
        self._unwanted_ticks = 0  # counted as missed, but yet to come out of the driver
        self._backlog_us = 0  # since the end of the last block that came
        self._looked_at_us = self._clock.ticks_us()

    def stop(self) -> None:
        pass

    def wait(self, sample_count: int) -> None:
        unread_ticks = self._missed_ticks + 8 * (self._end - self._start)
        ticks = self._unwanted_ticks + sample_count - unread_ticks
        self._wait_for_backlog(ticks + -ticks % _BLOCK_TICKS)

    def doze(self, sample_count: int) -> None:
        """Ends by the clock and not with a block, so that the radio is woken on time.

        Light sleep would stop the I2S clock and lose the count, so the processor only idles.
        """
        ticks = max(0, sample_count - sample_count % 8 - self._missed_ticks)
        self._missed_ticks += ticks
        self._unwanted_ticks += ticks
        self._drop_unwanted()
        while self._unwanted_ticks > _LONGEST_WAIT_BLOCKS * _BLOCK_TICKS:
            self._wait_for_backlog(self._unwanted_ticks)
            self._collect()
        self._wait_for_backlog(self._unwanted_ticks)

    def take_missed(self) -> int:
        self._collect()
        ticks, self._missed_ticks = self._missed_ticks, 0
        return ticks

    def read(self) -> memoryview:
        start = self._start
        if not self._missed_ticks:
            self._start = self._end
        return self._packed[start : self._start]

    def _wait_for_backlog(self, ticks: int) -> None:
        wanted_us = min(ticks, _LONGEST_WAIT_BLOCKS * _BLOCK_TICKS) * _BLOCK_US // _BLOCK_TICKS
        short_us = wanted_us - self._measure_backlog_us()
        if short_us > 0:
            self._clock.sleep_ms(short_us // 1000)
            self._clock.sleep_us(short_us % 1000)

    def _collect(self) -> None:
        """Take every block that is due. If one is lacking, its place is unknown, so all go."""
        if self._start == self._end:
            self._start = self._end = 0
        has_waited, lost_ticks = False, 0
        while True:
            backlog_us = self._measure_backlog_us()
            if self._i2s.readinto(self._words):
                # A block that had to be waited for has only just ended.
                self._backlog_us = 0 if has_waited else max(0, backlog_us - _BLOCK_US)
                has_waited = False
                if self._end == len(self._packed):
                    lost_ticks += self._give_up_unread()
                self._take_block()
            elif backlog_us < _BLOCK_US:
                break
            elif backlog_us < _BLOCK_US + _LATE_US:
                has_waited = True
                self._clock.sleep_us(_RETRY_US)
            else:
                # The last of them may be only a little late, and is then waited for.
                blocks = (backlog_us - _LATE_US) // _BLOCK_US
                self._backlog_us -= blocks * _BLOCK_US
                lost_ticks += self._give_up_unread() + blocks * _BLOCK_TICKS
                has_waited = False
        if lost_ticks > self._unwanted_ticks:
            self.overruns += 1
            self._missed_ticks += lost_ticks - self._unwanted_ticks
        self._unwanted_ticks = max(0, self._unwanted_ticks - lost_ticks)
        self._drop_unwanted()

    def _take_block(self) -> None:
        """Its first piece has been read."""
        for at in range(self._end, self._end + _BLOCK_BYTES, _PIECE_BYTES):
            if at > self._end:
                self._i2s.readinto(self._words)
            pack_signs(self._words, self._packed[at : at + _PIECE_BYTES])
        self._end += _BLOCK_BYTES

    def _give_up_unread(self) -> int:
        ticks = 8 * (self._end - self._start)
        self._start = self._end = 0
        return ticks

    def _drop_unwanted(self) -> None:
        count = min(self._unwanted_ticks // 8, self._end - self._start)
        self._start += count
        self._unwanted_ticks -= 8 * count

    def _measure_backlog_us(self) -> int:
        now_us = self._clock.ticks_us()
        self._backlog_us += self._clock.ticks_diff(now_us, self._looked_at_us)
        self._looked_at_us = now_us
        return self._backlog_us
