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
_STANDARD_FEATURES = (0x00, 0x68)
# Motorola's feature set has its own meanings for other opcodes.
_MOTOROLA, _CAPACITY_PLUS_GROUP, _CAPACITY_PLUS_PRIVATE = 0x10, 4, 7
_PROTECT_AND_OPCODE = 0xBF
_OPTIONS = ((0x80, "emergency"), (0x40, "encrypted"), (0x08, "broadcast"))


class Calls:
    def __init__(self) -> None:
        self._heard_ms = self._voice_ms = 0
        self._voice_syncs = 0  # since the last header or terminator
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
        if call := _call_event(payload):
            return self._add_call(call, place, now_ms)
        opcode = payload[0] & _PROTECT_AND_OPCODE
        if payload[1] not in _STANDARD_FEATURES or not FIRST_OPCODE <= opcode <= _POSITION:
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


def _call_event(payload: bytes) -> "Event | None":
    opcode = payload[0] & _PROTECT_AND_OPCODE
    event: Event = {"type": "call", "src": address_at(payload, 6), "dst": address_at(payload, 3)}
    if payload[1] == _MOTOROLA and opcode in (_CAPACITY_PLUS_GROUP, _CAPACITY_PLUS_PRIVATE):
        event["src"] &= 0xFFFF
        event["dst"] &= 0xFF if opcode == _CAPACITY_PLUS_GROUP else 0xFFFF
        event["rest_channel"] = payload[6] & 15
    elif opcode not in (_GROUP_CALL, _PRIVATE_CALL):
        return None
    event["group"] = opcode in (_GROUP_CALL, _CAPACITY_PLUS_GROUP)
    for mask, name in _OPTIONS:
        if payload[2] & mask:
            event[name] = True
    return event
