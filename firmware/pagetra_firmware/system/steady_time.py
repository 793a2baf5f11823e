"""Milliseconds that neither wrap nor jump. On a Pico, `time.time_ns` jumps at each light sleep."""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_time: "Any" = time


class SteadyTime:
    """It must be read at least every six days, or it misses a wrap of MicroPython's ticks."""

    def __init__(self) -> None:
        self._total_ms = 0
        self._last_ticks: int | None = None

    def now_ms(self) -> int:
        if not hasattr(_time, "ticks_ms"):  # CPython
            return time.monotonic_ns() // 1_000_000
        ticks = _time.ticks_ms()
        if self._last_ticks is not None:
            self._total_ms += _time.ticks_diff(ticks, self._last_ticks)
        self._last_ticks = ticks
        return self._total_ms
