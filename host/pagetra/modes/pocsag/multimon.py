"""multimon-ng's POCSAG lines, byte for byte, as PagerMon and BOSWatch read them."""

from pagetra.boards.board import Options
from pagetra.events import Event
from pagetra.outputs.escaping import printable
from pagetra_firmware.pocsag.dapnet import unshift
from pagetra_firmware.pocsag.text import localise


def lines_of(page: Event, options: Options) -> list[str]:
    head = f"POCSAG{page['baud']}: Address: {page['ric']:7}  Function: {page['function']}"
    return [f"{head} {_message(page, options)}"]


def _message(page: Event, options: Options) -> str:
    raw: str = page["raw" if "raw" in page else "text"]
    if page["kind"] != "alpha":
        return f" Numeric: {raw}" if page["kind"] == "numeric" else ""
    kind = options.get("kinds", {}).get(str(page["ric"]), options.get("kind"))
    label, raw = ("Skyper:", unshift(raw)) if kind == "skyper" else ("Alpha:", raw)
    return f" {label:9}{printable(localise(raw, options.get('charset', 'US')))}"
