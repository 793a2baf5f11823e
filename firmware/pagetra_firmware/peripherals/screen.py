"""What the display shows: the newest message or notice, each for long enough to be read."""

from pagetra_firmware.system.jobs import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pagetra_firmware.hardware import Display
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings

_READING_MS = 2000
_DRAWING_MS = 50
_SLICES_A_STEP, _SENDING_MS = 4, 8


class Screen(Output):
    def __init__(self, display: "Display", status: "Callable[[], dict[str, Any]]") -> None:
        self._display, self._status = display, status
        self._newest: Event | None = None  # not yet shown
        self._reading_ms = 0  # until the next may be
        self._is_sending = False
        self._new_mode = ""

    def start(self, settings: "Settings") -> None:
        self._new_mode = settings["mode"]

    def take(self, event: "Event", is_own_message: bool) -> None:
        if is_own_message:
            self._newest = event

    def take_notice(self, notice: "Event") -> None:
        self._show_text(notice["text"])

    def poll(self, elapsed_ms: int) -> int:
        if self._reading_ms > 0:
            self._reading_ms -= elapsed_ms
        if self._new_mode or (self._newest and self._reading_ms <= 0):
            return _DRAWING_MS
        return _SENDING_MS if self._is_sending else 0

    def run(self) -> None:
        if self._new_mode:
            self._show_state()
        elif self._newest and self._reading_ms <= 0:
            self._display.show(self._newest)
            self._newest, self._reading_ms, self._is_sending = None, _READING_MS, True
        else:
            for _ in range(_SLICES_A_STEP):
                self._is_sending = self._is_sending and self._display.step()

    def _show_state(self) -> None:
        mode, status, self._new_mode = self._new_mode, self._status(), ""
        if not (status["pages"] or "problem" in status or "log_problem" in status):
            self._show_text(f"{mode.upper()} {status['state']}")

    def _show_text(self, text: str) -> None:
        self._display.show_text(text)
        self._newest, self._is_sending = None, True
