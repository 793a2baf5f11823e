"""The lines of multimon-ng's `-a FLEX`, as PagerMon, OpenWebRX+ and P2000 scripts read them."""

from typing import Any

from pagetra.boards.board import Options
from pagetra.events import Event
from pagetra.outputs.escaping import printable
from pagetra.outputs.times import as_datetime, now_ms, own_time_ms

_SHORT_TONE_DIGITS = 3


def lines_of(page: Event, options: Options) -> list[str]:
    """A joined message is one line. Only a text's line can list a group's members."""
    speed, phase = f"{_symbol_rate(page)}/{page['levels']}", _phase(page)
    frame = f"{page.get('cycle', 0):02}.{page.get('frame', 0):03}"
    capcodes = [f"{capcode:09}" for capcode in (page["ric"], *page.get("members", ()))]
    if page["kind"] == "alpha" and page["text"]:  # An empty one would crash PagerMon.
        head = "FLEX" if options.get("omits_time") else f"FLEX|{_time(page)}"
        text = printable(page["text"])
        return [f"{head}|{speed}/K/{phase}|{frame}|{' '.join(capcodes)}|ALN|{text}"]
    if options.get("omits_time"):
        return [f"FLEX|{speed}/{phase}|{frame}|[{one}]|{_message(page)}" for one in capcodes]
    head = f"FLEX: {_time(page)} {speed}/{phase} {frame}"
    return [f"{head} [{one}] {_message(page)}" for one in capcodes]


def record_of(page: Event, options: Options) -> dict[str, Any]:
    record = {
        "timestamp": _time(page),
        "sync_baud": _symbol_rate(page),
        "sync_level": page["levels"],
        "phase_number": _phase(page),
        "cycle_number": page.get("cycle", 0),
        "frame_number": page.get("frame", 0),
        "capcode": page["ric"],
    }
    if page["kind"] == "alpha":
        return record | {"demod_name": "flex_alphanumeric", "message": page["text"]}
    if page["kind"] == "numeric":
        return record | {"demod_name": "flex_numeric", "message": _digits(page)}
    if page["kind"] != "tone":
        return record | {"demod_name": "flex_unknown", "message": page.get("raw", "")}
    digits = _digits(page)
    parts = {"tone": digits[:_SHORT_TONE_DIGITS], "tone_long": digits[_SHORT_TONE_DIGITS:]}
    record |= {name: part for name, part in parts.items() if part}
    return record | {"demod_name": "flex_tone_only"}


def _time(page: Event) -> str:
    return f"{as_datetime(own_time_ms(page) or now_ms()):%Y-%m-%d %H:%M:%S}"


def _symbol_rate(page: Event) -> int:
    return int(2 * page["baud"] // page["levels"])


def _phase(page: Event) -> str:
    is_second_of_two = (_symbol_rate(page), page["levels"], page["phase"]) == (1600, 4, "C")
    return "B" if is_second_of_two else str(page["phase"])


def _digits(page: Event) -> str:
    return str(page["text"]).replace(" ", "").replace(".", " ")


def _message(page: Event) -> str:
    if page["kind"] in ("binary", "unknown"):
        return f"UNK {page.get('raw', '')}"
    digits = _digits(page)
    # PagerMon's pattern wants something after NUM.
    return f"{'NUM' if page['kind'] == 'numeric' and digits else 'TON'} {digits}"
