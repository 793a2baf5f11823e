"""Who calls whom: one event from all the link control of a call, and its alias and positions."""

from pagetra_firmware.dmr.aliases import FIRST_OPCODE, LAST_OPCODE, Alias
from pagetra_firmware.dmr.headers import address_at
from pagetra_firmware.dmr.locations import take_call_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from pagetra_firmware.protocols import Event

HEADER, TERMINATOR, EMBEDDED = range(3)  # where link control comes

TIMEOUT_MS = 3000  # outlasts a fade
_HEADER_TIMEOUT_MS = 1000
_SUPERFRAME_AND_SLOT_MS = 390
# After a terminator, this many voice sync words are a new call. One could be a false alarm.
_NEW_CALL_SYNCS = 2

_GROUP_CALL, _PRIVATE_CALL, _POSITION = 0, 3, 8
_STANDARD, _HYTERA_08, _MOTOROLA, _HYTERA = 0x00, 0x08, 0x10, 0x68  # feature sets
_CAPACITY_PLUS_GROUP, _CAPACITY_PLUS_PRIVATE, _CAPACITY_MAX_GROUP = 4, 7, 0x10  # Motorola's
_XPT_GRANT = 9  # Hytera's
_XPT_REPEATERS = 8
_PROTECT_AND_OPCODE = 0xBF
_OPTIONS = ((0x80, "emergency"), (0x40, "encrypted"), (0x08, "broadcast"))


class Calls:
    def __init__(self) -> None:
        self._heard_ms = self._voice_ms = 0
        self._voice_syncs = 0  # since the last header or terminator
        self._is_xpt = False
        self._forget()

    def add_voice(self, now_ms: int) -> None:
        self._voice_syncs += 1
        is_another = self._has_ended and self._voice_syncs >= _NEW_CALL_SYNCS
        if is_another or not 0 <= now_ms - self._heard_ms <= TIMEOUT_MS:
            self._forget()
        self._heard_ms = self._voice_ms = now_ms

    def add_link_control(self, payload: bytes, place: int, now_ms: int) -> "Sequence[Event]":
        is_fresh = 0 <= now_ms - self._heard_ms <= TIMEOUT_MS
        if not is_fresh or (place == EMBEDDED and self._has_ended):
            self._forget()
        self._is_xpt |= payload[1] == _HYTERA and payload[0] & 0x3F == _XPT_GRANT
        if call := _call_event(payload, self._is_xpt):
            return self._add_call(call, place, now_ms)
        opcode = payload[0] & _PROTECT_AND_OPCODE
        if payload[1] not in (_STANDARD, _HYTERA) or not FIRST_OPCODE <= opcode <= _POSITION:
            return []
        self._heard_ms = now_ms
        if opcode <= LAST_OPCODE:
            self._alias.add(opcode, payload)
            return self._alias_events()
        position: Event = dict(self._parties, type="position")
        return [position] if take_call_position(payload, position) else []

    def _forget(self) -> None:
        self._parties: Event = {}
        self._alias, self._has_ended = Alias(), False

    def _add_call(self, call: "Event", place: int, now_ms: int) -> "Sequence[Event]":
        parties = {name: call[name] for name in ("src", "dst", "group")}
        is_known = parties == self._parties
        if place == HEADER:
            # A repeater may put a header into speech, sooner than a terminator could have come.
            is_inserted = now_ms - self._voice_ms < _SUPERFRAME_AND_SLOT_MS
            is_repeat = not self._has_ended and (is_inserted or not self._voice_syncs)
            is_known = is_known and is_repeat and now_ms - self._heard_ms <= _HEADER_TIMEOUT_MS
        # On late entry, parts of the alias may have come before the call that they belong to.
        if not is_known and (self._parties or place == HEADER):
            self._forget()
        self._parties, self._heard_ms, self._has_ended = parties, now_ms, place == TERMINATOR
        if place != EMBEDDED:
            self._voice_syncs = 0
        return [] if is_known else [call] + self._alias_events()

    def _alias_events(self) -> "list[Event]":
        text = self._alias.take_text() if self._parties else None
        return [dict(self._parties, type="alias", alias=text)] if text else []


def _call_event(payload: bytes, is_xpt: bool) -> "Event | None":
    """A maker may lay its link control out as it likes, so only known layouts are read."""
    opcode, features = payload[0] & _PROTECT_AND_OPCODE, payload[1]
    event: Event = {"type": "call", "src": address_at(payload, 6), "dst": address_at(payload, 3)}
    if features == _MOTOROLA and opcode in (_CAPACITY_PLUS_GROUP, _CAPACITY_PLUS_PRIVATE):
        event["src"] &= 0xFFFF
        event["dst"] &= 0xFF if opcode == _CAPACITY_PLUS_GROUP else 0xFFFF
        event["rest_channel"] = payload[6] & 15
    elif features == _MOTOROLA and opcode == _CAPACITY_MAX_GROUP:
        event["dst"] &= 0xFFFF
    elif opcode not in (_GROUP_CALL, _PRIVATE_CALL):
        return None
    elif features == _HYTERA and (is_xpt or _looks_like_xpt(payload, opcode == _GROUP_CALL)):
        event["src"] &= 0xFFFF
        event["dst"] &= 0xFFFF
    elif features not in (_STANDARD, _HYTERA_08, _MOTOROLA, _HYTERA):
        return None
    event["group"] = opcode not in (_PRIVATE_CALL, _CAPACITY_PLUS_PRIVATE)
    for mask, name in _OPTIONS:
        if payload[2] & mask:
            event[name] = True
    return event


def _looks_like_xpt(payload: bytes, is_group: bool) -> bool:
    """For late entry, since Hytera's other systems use the same opcodes with 24-bit addresses.

    XPT's have 16 bits, and its groups 8. The bytes above them name a free repeater, a repeater
    with a priority call, and that call's address.
    """
    free, priority = divmod(payload[3], 16)
    if max(free, priority) > _XPT_REPEATERS:
        return False
    return is_group and not payload[4] if priority else not payload[6]
