"""What `listen` shows: lines for a pipe, and on a terminal a status line under them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pagetra.boards.board import Event
from pagetra.outputs import open_output
from pagetra_firmware.settings import receiver_options


class LineView:
    """A `follower.Watcher` that prints events in one of the outputs of `decode`."""

    check_interval_s = 10.0

    def __init__(self, output: str) -> None:
        self._output = output
        self._write: Callable[[Event], None] | None = None

    def begin(self, settings: dict[str, Any]) -> None:
        # Only once, or CSV would repeat its header.
        self._write = self._write or open_output(
            self._output, sys.stdout, settings["mode"], receiver_options(settings)
        )

    def show_status(self, status: dict[str, Any] | None) -> None:
        pass

    def show(self, event: Event) -> None:
        if self._write:
            self._write(event)


@contextmanager
def open_view(output: str) -> Iterator[LineView]:
    if output != "text" or not sys.stdout.isatty():
        yield LineView(output)
        return
    from pagetra.listening.live_view import open_live_view

    with open_live_view() as view:
        yield view
