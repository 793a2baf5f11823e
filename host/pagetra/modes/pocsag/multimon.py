"""multimon-ng's POCSAG lines, byte for byte, as PagerMon and BOSWatch read them."""

from typing import Any

from pagetra.boards.board import Options
from pagetra.events import Event
from pagetra.outputs.escaping import printable
from pagetra_firmware.pocsag.dapnet import unshift
from pagetra_firmware.pocsag.text import localise


def lines_of(page: Event, options: Options) -> list[str]:
    head = f"POCSAG{page['baud']}: Address: {page['ric']:7}  Function: {page['function']}"
    kind, text = _message(page, options)
    label = f"{kind.capitalize()}:"
    return [f"{head} " if kind == "tone" else f"{head}  {label:9}{text}"]


def record_of(page: Event, options: Options) -> dict[str, Any]:
    kind, text = _message(page, options)
    head = {
        "demod_name": f"POCSAG{page['baud']}",
        "address": page["ric"],
        "function": page["function"],
    }
    return head if kind == "tone" else head | {kind: text}


def _message(page: Event, options: Options) -> tuple[str, str]:
    """Its kind and its text."""
    raw: str = page["raw" if "raw" in page else "text"]
    if page["kind"] != "alpha":
        return page["kind"], raw
    kind = options.get("kinds", {}).get(str(page["ric"]), options.get("kind"))
    kind, raw = ("skyper", unshift(raw)) if kind == "skyper" else ("alpha", raw)
    return kind, printable(localise(raw, options.get("charset", "US")))
