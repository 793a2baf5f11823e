"""Finds repeats: networks send a message several times, and from several transmitters."""

from pagetra.events import Event
from pagetra.outputs.fields import ADDRESSED_TYPES, identity_of
from pagetra.outputs.times import own_time_ms
from pagetra.station.recent import Recent

# `t` can be compared only between events that agree in these.
_ORIGIN = ("file", "board", "boot")


class Duplicates:
    def __init__(self, window_s: float) -> None:
        self.paused_s = 0.0  # that have passed in this input without a sample
        self._window_s = window_s
        self._first_heard_s: Recent[float] = Recent()

    def is_repeat(self, event: Event) -> bool:
        """The window runs from the copy that was kept, in the signal's time and not the host's."""
        if not self._window_s or event["type"] not in ADDRESSED_TYPES:
            return False
        if (time_ms := own_time_ms(event)) is not None:
            origin, heard_s = None, time_ms / 1000
        else:
            origin, heard_s = [event.get(field) for field in _ORIGIN], event["t"] + self.paused_s
        key = _digest([origin, *identity_of(event)])
        first_heard_s = self._first_heard_s.get(key)
        if first_heard_s is not None and 0 <= heard_s - first_heard_s <= self._window_s:
            return True
        self._first_heard_s.put(key, heard_s)
        return False


def _digest(values: list[object]) -> bytes:
    """A key whose size does not grow with the message."""
    from hashlib import blake2b

    return blake2b(ascii(values).encode(), digest_size=16).digest()
