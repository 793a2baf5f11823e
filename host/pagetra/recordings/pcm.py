"""Uncompressed samples: the ways a value is laid out in bytes, and a reader for them all."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pagetra.recordings.samples import Block

INT16_FULL_SCALE = 32768.0


@dataclass(frozen=True)
class Encoding:
    """`decode` gives int16 or float32 values, which reach `full_scale` at most."""

    value_bytes: int
    decode: Callable[[bytes], NDArray[Any]]
    full_scale: float | None


def numpy_encoding(type_code: str) -> Encoding:
    """Any integer or float type that NumPy names, such as "<i2" or "u1"."""
    stored = np.dtype(type_code)
    half_range = 2.0 ** (8 * stored.itemsize - 1)

    def decode_narrow(content: bytes) -> NDArray[np.int16]:
        values = np.frombuffer(content, stored).astype(np.int16, copy=False)
        if stored.itemsize == 1:
            values = values << 8
        return values ^ np.int16(-32768) if stored.kind == "u" else values

    def decode_wide(content: bytes) -> NDArray[np.float32]:
        values = np.frombuffer(content, stored)
        with np.errstate(over="ignore", invalid="ignore"):
            centred = values - half_range if stored.kind == "u" else values
            return np.asarray(centred, np.float32)

    if stored.itemsize <= 2:
        return Encoding(stored.itemsize, decode_narrow, INT16_FULL_SCALE)
    return Encoding(stored.itemsize, decode_wide, None if stored.kind == "f" else half_range)


def _decode_int24(content: bytes) -> NDArray[np.float32]:
    # Each 32-bit window takes in one byte of the value before, which the shift then drops.
    windows = np.ndarray((len(content) // 3,), "<i4", b"\0" + content, strides=(3,))
    return np.asarray(windows >> 8, np.float32)


def _decode_rtl_sdr(content: bytes) -> NDArray[np.int16]:
    # These receivers put zero between 127 and 128.
    return (np.frombuffer(content, np.uint8).astype(np.int16) << 8) ^ np.int16(-32768 + 128)


def _mu_law_level(code: int) -> int:
    """ITU-T G.711, scaled to 16 bits."""
    segment, step = ~code >> 4 & 7, ~code & 15
    magnitude = ((8 * step + 132) << segment) - 132
    return magnitude if code & 0x80 else -magnitude


def _a_law_level(code: int) -> int:
    segment, step = (code ^ 0x55) >> 4 & 7, (code ^ 0x55) & 15
    magnitude = (16 * step + 264) << (segment - 1) if segment else 16 * step + 8
    return magnitude if code & 0x80 else -magnitude


def _companded(level_of: Callable[[int], int]) -> Encoding:
    levels = np.array([level_of(code) for code in range(256)], np.int16)
    return Encoding(1, lambda content: levels[np.frombuffer(content, np.uint8)], INT16_FULL_SCALE)


INT24 = Encoding(3, _decode_int24, 2.0**23)
MU_LAW = _companded(_mu_law_level)
A_LAW = _companded(_a_law_level)
HEADERLESS = {
    "s16": numpy_encoding("<i2"),
    "cu8": Encoding(1, _decode_rtl_sdr, INT16_FULL_SCALE),
    "cs8": numpy_encoding("i1"),
    "cs16": numpy_encoding("<i2"),
    "cf32": numpy_encoding("<f4"),
}


def decode_pcm(
    pieces: Iterable[bytes], encoding: Encoding, channels: int, notes: list[str]
) -> Iterator[Block]:
    """Bytes cut anywhere become blocks of whole samples."""
    sample_bytes = encoding.value_bytes * channels
    left_over = b""
    for piece in pieces:
        content = left_over + piece
        whole_bytes = len(content) - len(content) % sample_bytes
        left_over = content[whole_bytes:]
        if whole_bytes:
            yield encoding.decode(content[:whole_bytes]).reshape(-1, channels)
    if left_over:
        notes.append(
            f"the last sample has only {len(left_over)} of its {sample_bytes} bytes, "
            "and was dropped"
        )
