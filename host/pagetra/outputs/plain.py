"""Lines for people."""

from collections.abc import Callable
from typing import Any

from pagetra.outputs.escaping import printable

Event = dict[str, Any]


def _page(event: Event) -> str:
    marks = [
        f"[{name} {event[name]}]" for name in ("rubric", "item", "clock") if name in event
    ] + ["[damaged]"] * event["damaged"]
    if "name" in event:
        marks.insert(0, f"({event['name']})")
    head = f"{event['baud']:4} bit/s  RIC {event['ric']:7}/{event['function']}  {event['kind']:7}"
    return " ".join([head, *marks, event["text"]])


def _fields(event: Event) -> str:
    skipped = ("type", "protocol", "t", "file")
    fields = (f"{name}={value}" for name, value in event.items() if name not in skipped)
    return f"{event['type']}  {' '.join(fields)}"


_DESCRIPTIONS: dict[str, Callable[[Event], str]] = {"page": _page}


def plain_line(event: Event) -> str | None:
    if event["type"] == "summary":
        return None
    place = f"{event['file']}: " if "file" in event else ""
    description = _DESCRIPTIONS.get(event["type"], _fields)(event)
    return printable(
        f"{place}{event['t']:9.3f} s  {event['protocol'].upper()} {description}"
    ).rstrip()
