"""What the host relies on in a board's messages. A good CRC shows only that they came whole."""

from collections.abc import Callable
from typing import Any

# A piece of this many bytes, or a multiple, holds whole samples of every source.
LARGEST_SAMPLE_BYTES = 4


def is_event(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("type"), str)


def _is_hello(reply: dict[str, Any]) -> bool:
    kinds = {"board": str, "firmware_version": str, "max_payload_bytes": int, "next_event": int}
    if not all(isinstance(reply.get(name), kind) for name, kind in kinds.items()):
        return False
    optional = {"window_bytes": int, "modes": list}
    if not all(isinstance(reply[name], optional[name]) for name in optional.keys() & reply):
        return False
    return bool(reply["max_payload_bytes"] >= LARGEST_SAMPLE_BYTES)


def _has_events(reply: dict[str, Any]) -> bool:
    return isinstance(events := reply.get("events"), list) and all(map(is_event, events))


def _has_result(reply: dict[str, Any]) -> bool:
    return isinstance(result := reply.get("result"), dict) and isinstance(result.get("bits"), str)


_CHECKS: dict[str, Callable[[dict[str, Any]], bool]] = {
    "hello": _is_hello,
    "feed": _has_events,
    "flush": _has_events,
    "code": _has_result,
}


def is_reply_to(command: str, reply: dict[str, Any]) -> bool:
    return command not in _CHECKS or _CHECKS[command](reply)
