"""Events as lines of text for people."""

from collections.abc import Callable

from pagetra.boards.board import Event
from pagetra.outputs.escaping import printable
from pagetra.outputs.fields import other_content_of, text_of
from pagetra_firmware.declarations.events import ACTIVITY, MESSAGE
from pagetra_firmware.protocols import type_of


def _page(event: Event) -> str:
    marks = [
        f"[{name} {event[name]}]" for name in ("rubric", "item", "clock") if name in event
    ] + ["[damaged]"] * event["damaged"]
    if "name" in event:
        marks.insert(0, f"({event['name']})")
    head = f"{event['baud']:4} bit/s  RIC {event['ric']:7}/{event['function']}  {event['kind']:7}"
    return " ".join([head, *marks, event.get("text", "[withheld]")])


def _parties(event: Event) -> str:
    declared = type_of(event)
    recipient = f"{'group ' * event.get('group', False)}{event.get(declared.recipient, '?')}"
    parts = [str(event.get(declared.sender, "?"))] * bool(declared.sender)
    parts += [f"to {recipient}"] * bool(declared.recipient)
    slot = f"  slot {event['slot']}" if "slot" in event else ""
    return f"{event['type']:8} {' '.join(parts)}{slot}"


def _message(event: Event) -> str:
    content = [f"[{name} {value}]" for name, value in other_content_of(event).items()]
    return f"{_parties(event)}  {text_of(event) or ' '.join(content)}"


def _activity(event: Event) -> str:
    switches = (name for name in type_of(event).metadata if name != "group")
    marks = [f"[{name}]" for name in switches if event.get(name) is True]
    colour = f"  colour {event['colour']}" if "colour" in event else ""
    return f"{_parties(event)}{colour}  {' '.join(marks)}"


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


# Two types have a form of their own. The others are shown as their declared role suggests.
_BY_TYPE: dict[str, Callable[[Event], str]] = {"page": _page, "cell": _cell}
_BY_ROLE: dict[str, Callable[[Event], str]] = {MESSAGE: _message, ACTIVITY: _activity}


def plain_line(event: Event) -> str | None:
    if event["type"] == "summary":
        return None
    place = f"{event['file']}: " if "file" in event else ""
    describe = _BY_TYPE.get(event["type"]) or _BY_ROLE.get(type_of(event).role, _fields)
    return printable(
        f"{place}{event['t']:9.3f} s  {event['protocol'].upper()} {describe(event)}"
    ).rstrip()
