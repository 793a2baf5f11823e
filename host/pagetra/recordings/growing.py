"""Recordings that are written as the samples come, and can be read however the writer ends."""

import struct
from typing import BinaryIO, Protocol

import numpy as np

from pagetra.receiving.streams import Source
from pagetra.recordings.flipper import HEADER, data_lines

_UNKNOWN_LENGTH_BYTES = 0xFFFFFFFF
_WAV_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")


class GrowingRecording(Protocol):
    def add(self, samples: bytes) -> None:
        """Take samples as `pagetra_firmware.protocols` lays them out."""

    def finish(self) -> None: ...


def start_recording(file: BinaryIO, source: Source, rate_hz: int) -> GrowingRecording:
    """A Flipper capture for a pin, and otherwise WAV."""
    if source == "pin":
        return _GrowingCapture(file, rate_hz)
    return _GrowingWav(file, rate_hz, 2 if source == "iq" else 1)


class _GrowingWav:
    def __init__(self, file: BinaryIO, rate_hz: int, channels: int) -> None:
        self._file, self._rate_hz, self._channels = file, rate_hz, channels
        self._data_bytes = 0
        self._write_header(_UNKNOWN_LENGTH_BYTES)

    def add(self, samples: bytes) -> None:
        self._file.write(samples)
        self._data_bytes += len(samples)

    def finish(self) -> None:
        self._file.seek(0)
        self._write_header(min(self._data_bytes, _UNKNOWN_LENGTH_BYTES))

    def _write_header(self, data_bytes: int) -> None:
        riff_bytes = min(_WAV_HEADER.size - 8 + data_bytes, _UNKNOWN_LENGTH_BYTES)
        sample_bytes = 2 * self._channels
        layout = (self._channels, self._rate_hz, self._rate_hz * sample_bytes, sample_bytes, 16)
        self._file.write(
            _WAV_HEADER.pack(
                b"RIFF", riff_bytes, b"WAVE", b"fmt ", 16, 1, *layout, b"data", data_bytes
            )
        )


class _GrowingCapture:
    def __init__(self, file: BinaryIO, rate_hz: int) -> None:
        self._file, self._rate_hz = file, rate_hz
        self._ticks = 0
        file.write(HEADER.encode())

    def add(self, samples: bytes) -> None:
        levels = np.unpackbits(np.frombuffer(samples, np.uint8))
        self._file.write(data_lines(levels, self._rate_hz, self._ticks).encode())
        self._ticks += len(levels)

    def finish(self) -> None:
        pass
