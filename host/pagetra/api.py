"""Samples in, events out. The events are those of `pagetra decode --output json`."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from pagetra.band.tuning import MOST_PPM, Tuning
from pagetra.boards import connect
from pagetra.errors import BoardError, InputError, PagetraError
from pagetra.events import Event
from pagetra.pipeline.decoder import Decoder
from pagetra.pipeline.plan import Plan, chosen_modes
from pagetra.receiving.options import usable_options
from pagetra.recordings import Recording
from pagetra.recordings.arrays import Signal, recording_of

__all__ = ["BoardError", "Event", "InputError", "PagetraError", "decode_file", "decode_samples"]


def decode_samples(
    samples: Signal | Iterable[Signal],
    rate_hz: float,
    *,
    mode: str | Iterable[str] | None = None,
    offset_hz: float | Iterable[float] | None = None,
    frequency_hz: float | Iterable[float] | None = None,
    centre_hz: float | None = None,
    ppm: float = 0,
    scan: bool = False,
    options: Mapping[str, Any] | None = None,
    board: str | None = None,
) -> Iterator[Event]:
    """Decode one array, or many as they come: real for audio, complex for I/Q, at any scale."""
    plan = _plan(mode, options, _tuning(offset_hz, frequency_hz, centre_hz, ppm, scan))
    pieces = [samples] if isinstance(samples, np.ndarray) else samples
    yield from _decode(recording_of(pieces, rate_hz), plan, board)


def decode_file(
    path: str | os.PathLike[str],
    *,
    mode: str | Iterable[str] | None = None,
    format: str | None = None,
    rate_hz: float | None = None,
    iq: bool = False,
    offset_hz: float | Iterable[float] | None = None,
    frequency_hz: float | Iterable[float] | None = None,
    centre_hz: float | None = None,
    ppm: float = 0,
    scan: bool = False,
    options: Mapping[str, Any] | None = None,
    board: str | None = None,
) -> Iterator[Event]:
    """Decode a recording. The arguments mean what the options of `pagetra decode` do."""
    plan = _plan(mode, options, _tuning(offset_hz, frequency_hz, centre_hz, ppm, scan))
    with plan.open(os.fspath(path), format, rate_hz, iq) as recording:
        yield from _decode(recording, plan, board)


def _decode(recording: Recording, plan: Plan, board: str | None) -> Iterator[Event]:
    if board:
        plan.require_one_receiver("board")
    with connect(board) as connection:
        yield from Decoder(plan, connection).events(recording)


def _plan(
    mode: str | Iterable[str] | None, options: Mapping[str, Any] | None, tuning: Tuning
) -> Plan:
    return Plan(usable_options(chosen_modes(_listed(mode), tuning.scans), options), tuning)


def _tuning(offset_hz: Any, frequency_hz: Any, centre_hz: Any, ppm: Any, scan: bool) -> Tuning:
    if abs(_number("ppm", ppm)) > MOST_PPM:
        raise InputError(f"ppm must be from -{MOST_PPM} to {MOST_PPM}, not {ppm}")
    return Tuning(
        tuple(_number("offset_hz", one) for one in _listed(offset_hz)),
        tuple(_number("frequency_hz", one) for one in _listed(frequency_hz)),
        None if centre_hz is None else round(_number("centre_hz", centre_hz)),
        float(ppm),
        scan,
    )


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]


def _number(name: str, value: Any) -> float:
    with suppress(TypeError):
        if math.isfinite(value):
            return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r}")
