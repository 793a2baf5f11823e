"""Who calls whom: one event from all the headers and terminators of a call."""

from pagetra_firmware.dmr.headers import address_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from pagetra_firmware.protocols import Event

TIMEOUT_MS = 3000  # outlasts a fade
_HEADER_TIMEOUT_MS = 1000
# After a terminator, this many voice sync words are a new call. One could be a false alarm.
_NEW_CALL_SYNCS = 2

_GROUP_CALL = 0
_PRIVATE_CALL = 3
_PROTECT_AND_OPCODE = 0xBF
_OPTIONS = ((0x80, "emergency"), (0x40, "encrypted"), (0x08, "broadcast"))


class Calls:
    def __init__(self) -> None:
        self._parties: tuple[int, bytes] | None = None
        self._heard_ms = 0
        self._has_ended = False
        self._voice_syncs = 0  # since the last header or terminator

    def add_voice(self, now_ms: int) -> None:
        self._voice_syncs += 1
        is_another = self._has_ended and self._voice_syncs >= _NEW_CALL_SYNCS
        if is_another or not 0 <= now_ms - self._heard_ms <= TIMEOUT_MS:
            self._parties = None
        self._heard_ms = now_ms

    def add_link_control(
        self, payload: bytes, is_terminator: bool, now_ms: int
    ) -> "Sequence[Event]":
        opcode = payload[0] & _PROTECT_AND_OPCODE
        if opcode not in (_GROUP_CALL, _PRIVATE_CALL):
            return ()
        parties = opcode, payload[3:9]
        is_known = parties == self._parties and self._continues(is_terminator, now_ms)
        self._parties = parties
        self._heard_ms = now_ms
        self._has_ended = is_terminator
        self._voice_syncs = 0
        return () if is_known else (_call_event(payload, opcode == _GROUP_CALL),)

    def _continues(self, is_terminator: bool, now_ms: int) -> bool:
        gap_ms = now_ms - self._heard_ms
        if is_terminator:
            return 0 <= gap_ms <= TIMEOUT_MS
        return not (self._has_ended or self._voice_syncs) and 0 <= gap_ms <= _HEADER_TIMEOUT_MS


def _call_event(payload: bytes, is_group: bool) -> "Event":
    src, dst = address_at(payload, 6), address_at(payload, 3)
    event = {"type": "call", "src": src, "dst": dst, "group": is_group}
    for mask, name in _OPTIONS:
        if payload[2] & mask:
            event[name] = True
    return event
