"""Holds back the events of a signal that clipping seems to have made.

Such a signal is a copy of a true one. So if no other channel has given a message in its mode at
about that time, an undamaged message is true after all, and is passed on late.
"""

from collections import deque

from pagetra.events import Event
from pagetra_firmware.declarations.events import MESSAGE
from pagetra_firmware.protocols import type_of

SUSPECT = "is_suspect"  # a field of such an event, until it comes here
_HOLD_S = 2.5  # A page may wait two batches for its end, at 512 bit/s.
_SAME_CHANNEL_HZ = 500
_REMEMBERED_MESSAGES = 4096


class Quarantine:
    def __init__(self) -> None:
        self._held: deque[tuple[float, Event]] = deque()
        self._given: deque[tuple[str, float, float]] = deque(maxlen=_REMEMBERED_MESSAGES)

    def passed(self, events: list[Event], now_s: float) -> list[Event]:
        """Those that are not suspect, and those that have been cleared by now."""
        passed = []
        for event in events:
            if not event.pop(SUSPECT, False):
                passed.append(self._noted(event))
            elif type_of(event).role == MESSAGE and not event.get("damaged"):
                self._held.append((now_s, event))
        while self._held and self._held[0][0] + _HOLD_S <= now_s:
            _, event = self._held.popleft()
            if not self._may_be_a_copy(event):
                passed.append(self._noted(event))
        return passed

    def _noted(self, event: Event) -> Event:
        if type_of(event).role == MESSAGE:
            self._given.append((event["protocol"], event["t"], event["channel_hz"]))
        return event

    def _may_be_a_copy(self, event: Event) -> bool:
        return any(
            mode == event["protocol"]
            and abs(time_s - event["t"]) < _HOLD_S
            and abs(channel_hz - event["channel_hz"]) > _SAME_CHANNEL_HZ
            for mode, time_s, channel_hz in self._given
        )
