"""Lines for people."""

from collections.abc import Callable

from pagetra.boards.board import Event
from pagetra.outputs.escaping import printable


def _page(event: Event) -> str:
    marks = [
        f"[{name} {event[name]}]" for name in ("rubric", "item", "clock") if name in event
    ] + ["[damaged]"] * event["damaged"]
    if "name" in event:
        marks.insert(0, f"({event['name']})")
    head = f"{event['baud']:4} bit/s  RIC {event['ric']:7}/{event['function']}  {event['kind']:7}"
    return " ".join([head, *marks, event.get("text", "[withheld]")])


def _parties(event: Event) -> str:
    recipient = f"{'group ' * event.get('group', False)}{event.get('dst', '?')}"
    name = f" ({event['name']})" if "name" in event else ""
    slot = f"  slot {event['slot']}" if "slot" in event else ""
    return f"{event.get('src', '?')} to {recipient}{name}{slot}"


def _message(event: Event) -> str:
    if "text" in event:
        return f"message  {_parties(event)}  {event['text']}"
    content = [f"[{name} {event[name]}]" for name in ("status", "data") if name in event]
    return f"message  {_parties(event)}  {' '.join(content)}"


def _call(event: Event) -> str:
    marks = [f"[{name}]" for name in ("emergency", "encrypted", "broadcast") if event.get(name)]
    return f"call     {_parties(event)}  colour {event['colour']}  {' '.join(marks)}"


def _cell(event: Event) -> str:
    parts = [f"MCC {event['mcc']}", f"MNC {event['mnc']}", f"colour {event['colour']}"]
    if "location_area" in event:
        parts.append(f"area {event['location_area']}")
    if "downlink_hz" in event:
        parts.append(f"{event['downlink_hz'] / 1e6:.5f}".rstrip("0").rstrip(".") + " MHz")
    parts += [f"[{name}]" for name in ("encrypted", "inverted") if event.get(name)]
    return f"cell     {'  '.join(parts)}"


def _fields(event: Event) -> str:
    skipped = ("type", "protocol", "t", "file")
    fields = (f"{name}={value}" for name, value in event.items() if name not in skipped)
    return f"{event['type']}  {' '.join(fields)}"


_DESCRIPTIONS: dict[str, Callable[[Event], str]] = {
    "page": _page,
    "message": _message,
    "call": _call,
    "cell": _cell,
}


def plain_line(event: Event) -> str | None:
    if event["type"] == "summary":
        return None
    place = f"{event['file']}: " if "file" in event else ""
    description = _DESCRIPTIONS.get(event["type"], _fields)(event)
    return printable(
        f"{place}{event['t']:9.3f} s  {event['protocol'].upper()} {description}"
    ).rstrip()
