"""Beeps and blinks for a page, without holding up the loop."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import Output

_BEEPS = 3
_BEEP_MS = 150  # and as long a pause before each later one


class Alert:
    def __init__(self, *, buzzer: "Output", led: "Output") -> None:
        self._buzzer, self._led = buzzer, led
        self._left_ms = 0
        self._level = 0

    def is_busy(self) -> bool:
        return self._left_ms > 0

    def start(self) -> None:
        self._left_ms = (2 * _BEEPS - 1) * _BEEP_MS
        self.step(0)

    def silence(self) -> None:
        self.step(self._left_ms)

    def step(self, elapsed_ms: int) -> None:
        self._left_ms = max(0, self._left_ms - elapsed_ms)
        level = (self._left_ms + _BEEP_MS - 1) // _BEEP_MS % 2
        if level != self._level:
            self._level = level
            self._buzzer(level)
            self._led(level)
