"""On a terminal, the latest messages scroll by above a line with mode, level and error rate."""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from pagetra.events import Event
from pagetra.listening.views import LineView
from pagetra.outputs import USUAL_STYLE, Style
from pagetra.outputs.escaping import printable
from pagetra.outputs.plain import plain_line
from pagetra_firmware.declarations.events import MESSAGE
from pagetra_firmware.protocols import type_of

_RECENT_MESSAGES = 100
_RATES = {"ber": "BER", "bler": "BLER"}


class LiveView(LineView):
    """Everything is given to rich as `Text`, in which it looks for no markup."""

    check_interval_s = 1.0

    def __init__(self, live: Live, style: Style = USUAL_STYLE) -> None:
        super().__init__("text", style)
        self._live = live
        self._mode = ""
        self._status: dict[str, Any] | None = None
        self._quality: Event = {}
        self._messages = 0
        self._damaged: deque[bool] = deque(maxlen=_RECENT_MESSAGES)

    def begin(self, settings: dict[str, Any]) -> None:
        self._mode = f"{settings['mode'].upper()} {'pager' if settings['pager'] else 'monitor'}"
        self._redraw()

    def show_status(self, status: dict[str, Any] | None) -> None:
        self._status = status
        self._redraw()

    def show(self, event: Event) -> None:
        if event["type"] == "quality":
            self._quality = event
        elif line := plain_line(self._style.apply(event), self._style.is_dated):
            self._live.console.print(Text(line), soft_wrap=True)
        if type_of(event).role == MESSAGE:
            self._messages += 1
            self._damaged.append(bool(event.get("damaged")))
        self._redraw()

    def _redraw(self) -> None:
        if not self._mode:
            return
        line = printable(" | ".join(self._facts()))
        self._live.update(Text(f" {line} ", style="reverse"), refresh=True)

    def _facts(self) -> Iterator[str]:
        yield self._mode
        if self._status is None:
            yield "waiting for the board"
        else:
            if self._status["state"] != "MONITOR":
                yield self._status["state"]
            if "searching" in self._status:
                verb = "searching" if self._status["searching"] else "on"
                yield f"{verb} {self._status['frequency_hz'] / 1e6:.4f} MHz"
            yield f"level {self._level(self._status)}"
            yield self._error_rate()
            yield f"overruns {self._status['overruns']}"
        yield f"messages {self._messages}"

    def _level(self, status: dict[str, Any]) -> str:
        if "rssi_dbm" in status:
            return f"{status['rssi_dbm']} dBm"
        if "level_db_tenths" in status:
            return f"{status['level_db_tenths'] / 10:.1f} dBFS"
        return f"{self._quality['level_db']:.1f} dBFS" if "level_db" in self._quality else "-"

    def _error_rate(self) -> str:
        if self._quality.get("locked") is False:
            return "no signal"
        quality = self._quality
        rates = [
            f"{label} {quality[name]:.1%}" for name, label in _RATES.items() if name in quality
        ]
        if rates:
            return " ".join(rates)
        damaged = self._damaged
        return f"damaged {sum(damaged) / len(damaged):.0%}" if damaged else "damaged -"


@contextmanager
def open_live_view(style: Style = USUAL_STYLE) -> Iterator[LiveView]:
    console = Console(file=sys.stdout, markup=False, emoji=False, highlight=False)
    # Diagnostics on the same terminal go above the status line; redirected ones stay so.
    with Live(
        console=console, auto_refresh=False, transient=True, redirect_stderr=sys.stderr.isatty()
    ) as live:
        yield LiveView(live, style)
