"""Beeps and blinks for a page, without holding up the loop."""

from pagetra_firmware.system.jobs import IDLE_MS, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import OutputPin
    from pagetra_firmware.protocols import Event

_BEEPS = 3
_BEEP_MS = 150  # and as long a pause before each later one
_STEP_MS = 50


class Alert(Output):
    def __init__(self, *, buzzer: "OutputPin", led: "OutputPin") -> None:
        self._buzzer, self._led = buzzer, led
        self._left_ms = self._level = 0

    def take(self, event: "Event", is_own_message: bool) -> None:
        if is_own_message:
            self._sound_for((2 * _BEEPS - 1) * _BEEP_MS)

    def stop(self) -> None:
        self._sound_for(0)

    def poll(self, elapsed_ms: int) -> int:
        if self._left_ms:
            self._sound_for(max(0, self._left_ms - elapsed_ms))
        return 0

    def _sound_for(self, left_ms: int) -> None:
        self._left_ms, self.longest_wait_ms = left_ms, _STEP_MS if left_ms else IDLE_MS
        level = (left_ms + _BEEP_MS - 1) // _BEEP_MS % 2
        if level != self._level:
            self._level = level
            self._buzzer(level)
            self._led(level)
