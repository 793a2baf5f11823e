"""multimon-ng's POCSAG lines, byte for byte, as PagerMon and BOSWatch read them."""

import sys
from typing import Any

from pagetra.outputs.escaping import printable
from pagetra_firmware.pocsag.dapnet import unshift
from pagetra_firmware.pocsag.text import localise


class MultimonLines:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options

    def __call__(self, event: dict[str, Any]) -> str | None:
        if event["type"] != "page" or "withheld" in event:
            return None
        if "old" in event:
            return None  # Whatever reads these lines would take it for new.
        line = self.line_of(event)
        if event["damaged"]:
            # The format has no mark for it, and its readers would raise an alarm on wrong text.
            print(f"pagetra: damaged: {line}", file=sys.stderr, flush=True)
            return None
        return line

    def line_of(self, page: dict[str, Any]) -> str:
        return (
            f"POCSAG{page['baud']}: Address: {page['ric']:7}  Function: {page['function']} "
            f"{self._message(page)}"
        )

    def _message(self, event: dict[str, Any]) -> str:
        raw = event.get("raw", event["text"])
        if event["kind"] != "alpha":
            return f" Numeric: {raw}" if event["kind"] == "numeric" else ""
        kind = self._options.get("kinds", {}).get(str(event["ric"]), self._options.get("kind"))
        label, raw = ("Skyper:", unshift(raw)) if kind == "skyper" else ("Alpha:", raw)
        return f" {label:9}{printable(localise(raw, self._options.get('charset', 'US')))}"
