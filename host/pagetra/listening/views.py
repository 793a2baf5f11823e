"""What `listen` shows in a pipe: a line for each event."""

import sys
from collections.abc import Callable
from typing import Any

from pagetra.events import Event
from pagetra.modes.multimon import MultimonLines
from pagetra.outputs import USUAL_STYLE, Style, open_output
from pagetra_firmware.settings.values import receiver_options


class LineView:
    """A `follower.Watcher` that prints events in one of the outputs of `decode`."""

    check_interval_s = 10.0

    def __init__(self, output: str, style: Style = USUAL_STYLE) -> None:
        self._output, self._style = output, style
        self._write: Callable[[Event], None] | None = None

    def begin(self, settings: dict[str, Any]) -> None:
        # Only once, or CSV would repeat its header.
        self._write = self._write or open_output(
            self._output,
            sys.stdout,
            self._style,
            lambda: MultimonLines({settings["mode"]: receiver_options(settings)}),
        )

    def show_status(self, status: dict[str, Any] | None) -> None:
        pass

    def show(self, event: Event) -> None:
        if self._write:
            self._write(event)
