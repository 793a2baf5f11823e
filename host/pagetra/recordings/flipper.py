"""Flipper Zero RAW captures: text that lists microseconds, positive while the pin is high."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput
from pagetra.files.text_files import SEPARATORS, numbered_lines, parse_integer
from pagetra.receiving.streams import Intake, Stream
from pagetra.recordings.pin import Runs, pin_blocks
from pagetra.recordings.recording import Recording

LONGEST_DURATION_US = 2**31 - 1
LONGEST_CAPTURE_HOURS = 24

_US_PER_S = 1_000_000
_DURATIONS_PER_LINE = 512
HEADER = """\
Filetype: Flipper SubGhz RAW File
Version: 1
Frequency: 433920000
Preset: FuriHalSubGhzPreset2FSKDev238Async
Protocol: RAW
"""


class FlipperRecording(Recording):
    def __init__(self, file: ByteInput) -> None:
        super().__init__(file, "pin")

    def _stream(self, intake: Intake, offset_hz: float) -> Stream | None:
        if "pin" not in intake:
            return None
        rate_hz = intake["pin"].preferred_hz
        return Stream("pin", rate_hz, pin_blocks(self._runs(), _US_PER_S, rate_hz))

    def _runs(self) -> Iterator[Runs]:
        elapsed_us = 0
        for line_number, listed in self._data_lines():
            signed_us = self._durations(listed, line_number)
            durations_us = np.abs(signed_us)
            elapsed_us += int(durations_us.sum())
            if elapsed_us > LONGEST_CAPTURE_HOURS * 3600 * _US_PER_S:
                raise InputError(
                    f"{self.name}, line {line_number}: the capture passes "
                    f"{LONGEST_CAPTURE_HOURS} hours; split it"
                )
            yield signed_us > 0, durations_us
        if not elapsed_us:
            raise InputError(
                f"{self.name} has no RAW_Data durations; record with the Flipper's Read RAW"
            )

    def _data_lines(self) -> Iterator[tuple[int, str]]:
        has_begun = False
        for line_number, line in numbered_lines(self._file):
            key, colon, value = line.partition(":")
            key = key.strip('" \t').lower()
            if key == "raw_data":
                has_begun = True
                yield line_number, value
            elif key == "preset" and "ook" in value.lower():
                self._file.notes.append("it was captured with an AM preset (choose an FM one)")
            elif has_begun and not colon and not line[0].isalpha() and line[0] != "#":
                # An editor wrapped the line before.
                yield line_number, line

    def _durations(self, listed: str, line_number: int) -> NDArray[np.int64]:
        # A capture that was cut short may end on a bare sign.
        words = SEPARATORS.split(listed.removesuffix("-"))
        signed_us = [parse_integer(word, self.name, line_number) for word in words if word]
        if (longest_us := max(map(abs, signed_us), default=0)) > LONGEST_DURATION_US:
            raise InputError(
                f"{self.name}, line {line_number}: {longest_us} µs is above the longest "
                f"duration, {LONGEST_DURATION_US}; correct or remove it"
            )
        return np.array(signed_us, np.int64)


def flipper_text(levels: NDArray[np.uint8], rate_hz: int) -> str:
    """A capture of one level a tick."""
    return HEADER + data_lines(levels, rate_hz, 0)


def data_lines(levels: NDArray[np.uint8], rate_hz: int, first_tick: int) -> str:
    """Edges are rounded from the capture's start, so that errors do not add up over pieces."""
    starts = np.flatnonzero(np.diff(levels.astype(np.int8), prepend=-1))
    edges = first_tick + np.append(starts, len(levels))
    edges_us = (edges * _US_PER_S + rate_hz // 2) // rate_hz
    signed_us = (np.diff(edges_us) * np.where(levels[starts], 1, -1)).tolist()
    return "".join(
        f"RAW_Data: {' '.join(map(str, signed_us[start : start + _DURATIONS_PER_LINE]))}\n"
        for start in range(0, len(signed_us), _DURATIONS_PER_LINE)
    )
