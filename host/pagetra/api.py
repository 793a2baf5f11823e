"""Samples in, events out. The events are those of `pagetra decode --output json`."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pagetra.boards import connect
from pagetra.boards.board import Options
from pagetra.errors import BoardError, InputError, PagetraError
from pagetra.events import Event
from pagetra.modes import intake_of
from pagetra.receiving.decoding import decode_stream
from pagetra.receiving.options import usable_options
from pagetra.recordings import Recording, open_recording
from pagetra.recordings.arrays import Signal, recording_of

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
    options = usable_options(mode, options)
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
    options = usable_options(mode, options)
    with open_recording(
        os.fspath(path),
        format=format,
        rate_hz=rate_hz,
        iq=iq,
        baud=(options.get("bauds") or [None])[0],
        takes_audio="audio" in intake_of(mode, options),
    ) as recording:
        yield from _decode(recording, mode, offset_hz, options, board)


def _decode(
    recording: Recording, mode: str, offset_hz: float, options: Options, board: str | None
) -> Iterator[Event]:
    stream = recording.stream(intake_of(mode, options), offset_hz)
    with connect(board) as connection:
        yield from decode_stream(connection, mode, stream, options)
