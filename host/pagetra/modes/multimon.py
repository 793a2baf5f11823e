"""Pages as multimon-ng's lines. A mode that has any supplies them in its own `multimon`."""

import sys
from typing import Any

from pagetra.boards.board import Options
from pagetra.errors import InputError
from pagetra.events import Event
from pagetra.modes import has_module, mode_module
from pagetra.receiving.decoding import Modes


def lines_of(page: Event, options: Options) -> list[str]:
    lines: list[str] = mode_module(page["protocol"], "multimon").lines_of(page, options)
    return lines


def record_of(page: Event, options: Options) -> dict[str, Any]:
    """The object of multimon-ng's `--json`, with its keys in their order."""
    record: dict[str, Any] = mode_module(page["protocol"], "multimon").record_of(page, options)
    return record


class MultimonLines:
    def __init__(self, modes: Modes) -> None:
        if not any(has_module(mode, "multimon") for mode in modes):
            raise InputError(
                f"multimon-ng has no lines for {' or '.join(modes)}; use --output json"
            )
        self._modes = modes

    def __call__(self, event: Event) -> str | None:
        # Whatever reads these lines would take an old page for new.
        if event["type"] != "page" or "withheld" in event or "old" in event:
            return None
        lines = lines_of(event, self._modes.get(event["protocol"], {}))
        if event["damaged"]:
            # The format has no mark for it, and its readers would raise an alarm on wrong text.
            print(f"pagetra: damaged: {lines[0]}", file=sys.stderr, flush=True)
            return None
        return "\n".join(lines)
