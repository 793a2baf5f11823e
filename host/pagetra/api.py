"""Samples in, events out. The events are those of `pagetra decode --output json`."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pagetra.boards import connect
from pagetra.boards.board import Event
from pagetra.decoding import decode_stream
from pagetra.errors import BoardError, InputError, PagetraError
from pagetra.modes import intake_of
from pagetra.recordings import Recording, open_recording
from pagetra.recordings.arrays import Signal, recording_of
from pagetra.streams import Intake
from pagetra_firmware.protocols import PROTOCOLS

__all__ = ["BoardError", "Event", "InputError", "PagetraError", "decode_file", "decode_samples"]


def decode_samples(
    samples: Signal | Iterable[Signal],
    rate_hz: float,
    *,
    mode: str = "pocsag",
    offset_hz: float = 0,
    options: Mapping[str, Any] | None = None,
    board: str | None = None,
) -> Iterator[Event]:
    """Decode one array, or many as they come: real for audio, complex for I/Q, at any scale."""
    pieces = [samples] if isinstance(samples, np.ndarray) else samples
    yield from _decode(recording_of(pieces, rate_hz), mode, offset_hz, options, board)


def decode_file(
    path: str | os.PathLike[str],
    *,
    mode: str = "pocsag",
    format: str | None = None,
    rate_hz: float | None = None,
    iq: bool = False,
    offset_hz: float = 0,
    options: Mapping[str, Any] | None = None,
    board: str | None = None,
) -> Iterator[Event]:
    """Decode a recording. The arguments mean what the options of `pagetra decode` do."""
    bauds = (options or {}).get("bauds") or [None]
    takes_audio = "audio" in _intake(mode, options)
    with open_recording(
        os.fspath(path),
        format=format,
        rate_hz=rate_hz,
        iq=iq,
        baud=bauds[0],
        takes_audio=takes_audio,
    ) as recording:
        yield from _decode(recording, mode, offset_hz, options, board)


def _decode(
    recording: Recording,
    mode: str,
    offset_hz: float,
    options: Mapping[str, Any] | None,
    board: str | None,
) -> Iterator[Event]:
    stream = recording.stream(_intake(mode, options), offset_hz)
    with connect(board) as connection:
        yield from decode_stream(connection, mode, stream, dict(options or {}))


def _intake(mode: str, options: Mapping[str, Any] | None) -> Intake:
    if mode not in PROTOCOLS:
        raise InputError(f"there is no mode {mode!r}; choose from {', '.join(PROTOCOLS)}")
    return intake_of(mode, dict(options or {}))
