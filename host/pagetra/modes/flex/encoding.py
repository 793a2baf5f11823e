"""The FLEX signal that `encode` writes."""

from collections.abc import Iterable, Sequence

import numpy as np

from pagetra.channel.link import Transmission
from pagetra.errors import InputError
from pagetra.modes.flex import words
from pagetra.modes.flex.frames import (
    FRAMES_A_CYCLE,
    SPEEDS,
    Levels,
    Phase,
    Speed,
    frame_levels,
    fsk,
)
from pagetra.modes.flex.request import Request
from pagetra.modes.flex.words import Entry
from pagetra.modes.request import addressed_texts

RATE_HZ = 22050
FM_BANDWIDTH_HZ = 15000
GAP_S = 0.2
_DOTTING = np.resize([3, 3, -3, -3], 1920)  # while a receiver's clock settles, or the carrier ends
_MOST_PAYLOAD_BYTES = 3000


def transmit(request: Request) -> Transmission:
    levels = request.levels or (4 if request.baud == 6400 else 2)
    speed = SPEEDS.get(f"{request.baud}/{levels}")
    if not speed:
        raise InputError(f"FLEX has no mode {request.baud}/{levels}; it has {', '.join(SPEEDS)}")
    if len(request.payload) > _MOST_PAYLOAD_BYTES:
        raise InputError(f"a FLEX page holds at most {_MOST_PAYLOAD_BYTES} bytes; send less")
    if request.payload and request.texts:
        raise InputError("a FLEX page is text or data; give --text or --payload")
    schedule = Schedule(speed)
    pairs = addressed_texts(request.rics[:1] if request.is_group else request.rics, request.texts)
    for number, (capcode, text) in enumerate(pairs):
        if request.is_group:
            capcode = schedule.open_group(request.rics, number % len(words.GROUP_CAPCODES))
        schedule.add(_entries(capcode, text, number % 64, request))
    return transmit_levels(schedule.levels(), speed)


def transmit_levels(levels: Levels, speed: Speed) -> Transmission:
    """One transmission, with the carrier off before and after."""
    signal = fsk(np.concatenate([_DOTTING, levels, _DOTTING[:64]]), RATE_HZ)
    antennas = [np.pad(signal, int(GAP_S * RATE_HZ))]
    return Transmission(antennas, RATE_HZ, speed.bit_rate, None, FM_BANDWIDTH_HZ)


class Schedule:
    """Fills frames in order. Pages take the phases in turn."""

    def __init__(self, speed: Speed) -> None:
        self._speed = speed
        self._frames: list[list[Phase]] = []
        self._entry_count = 0
        self._next_frame()

    def add(self, fragments: Iterable[Entry]) -> None:
        for index, entry in enumerate(fragments):
            phase = self._entry_count % self._speed.phase_count
            if index or not self._frames[-1][phase].has_room_for(entry):
                self._next_frame()
            self._frames[-1][phase].entries.append(entry)
            self._entry_count += 1

    def open_group(self, members: Sequence[int], group: int) -> int:
        """Tells the members, and starts the frame for their message. Returns its capcode."""
        first = len(self._frames) - 1
        told = [words.join_group(member, group, 0) for member in members]
        for entry in told:
            self.add([entry])
        if len(self._frames) - first >= FRAMES_A_CYCLE:
            raise InputError("that is too many members for one group; give fewer --ric")
        due = len(self._frames) % FRAMES_A_CYCLE
        for phase in (phase for frame in self._frames[first:] for phase in frame):
            phase.entries = [
                words.join_group(one.capcode, group, due) if one in told else one
                for one in phase.entries
            ]
        self._next_frame()
        return words.GROUP_CAPCODES[group]

    def levels(self) -> Levels:
        return np.concatenate(
            [
                frame_levels(self._speed, number, [phase.words() for phase in frame])
                for number, frame in enumerate(self._frames)
            ]
        )

    def _next_frame(self) -> None:
        self._frames.append([Phase() for _ in range(self._speed.phase_count)])


def _entries(capcode: int, text: str, number: int, request: Request) -> Iterable[Entry]:
    if request.payload:
        return words.binary(capcode, request.payload, number)
    if not text:
        return [words.tone(capcode)]
    return (
        [words.numeric(capcode, text)]
        if request.is_numeric
        else words.alpha(capcode, text, number)
    )
