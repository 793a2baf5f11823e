"""Uncompressed samples: the ways a value is laid out in bytes, and a reader for them all."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pagetra.recordings.samples import Block

INT16_FULL_SCALE = 32768.0


@dataclass(frozen=True)
class Encoding:
    """Once decoded by their `layout`, values reach `full_scale` at most."""

    layout: str
    value_bytes: int
    full_scale: float | None


def numpy_encoding(type_code: str) -> Encoding:
    """Any integer or float type that NumPy names, such as "<i2" or "u1"."""
    kind, value_bytes = type_code[-2], int(type_code[-1])
    half_range = max(2.0 ** (8 * value_bytes - 1), INT16_FULL_SCALE)
    return Encoding(type_code, value_bytes, None if kind == "f" else half_range)


INT16 = numpy_encoding("<i2")
INT24 = Encoding("int24", 3, 2.0**23)
MU_LAW = Encoding("mu_law", 1, INT16_FULL_SCALE)
A_LAW = Encoding("a_law", 1, INT16_FULL_SCALE)
HEADERLESS = {
    "s16": INT16,
    "cu8": Encoding("rtl_sdr", 1, INT16_FULL_SCALE),
    "cs8": numpy_encoding("i1"),
    "cs16": INT16,
    "cf32": numpy_encoding("<f4"),
}


@dataclass(frozen=True)
class PcmBlocks:
    """Bytes cut anywhere, as blocks of whole samples."""

    pieces: Iterable[bytes]
    encoding: Encoding
    channels: int
    notes: list[str]

    def __iter__(self) -> Iterator[Block]:
        from pagetra.recordings.pcm_values import decoder_of

        decode = decoder_of(self.encoding.layout)
        return (decode(content).reshape(-1, self.channels) for content in self.as_bytes())

    def as_bytes(self) -> Iterator[bytes]:
        sample_bytes = self.encoding.value_bytes * self.channels
        left_over = b""
        for piece in self.pieces:
            content = left_over + piece
            whole_bytes = len(content) - len(content) % sample_bytes
            left_over = content[whole_bytes:]
            if whole_bytes:
                yield content[:whole_bytes]
        if left_over:
            self.notes.append(
                f"the last sample has only {len(left_over)} of its {sample_bytes} bytes, "
                "and was dropped"
            )
