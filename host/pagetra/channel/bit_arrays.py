"""Bits in arrays, one a byte and in the order sent."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]


def bits_of(text: str) -> Bits:
    return (np.frombuffer(text.encode(), np.uint8) & 1).astype(np.uint8)


def text_of(bits: NDArray[np.integer]) -> str:
    return (bits.astype(np.uint8) + ord("0")).tobytes().decode()


def fields(*values_and_widths: tuple[int, int]) -> Bits:
    """Numbers one after another, each with its top bit first."""
    return bits_of("".join(f"{value:0{width}b}" for value, width in values_and_widths))


def unpacked(data: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(data, np.uint8))


def remainder(bits: NDArray[np.integer], polynomial: int, preset: int = 0) -> int:
    """The register of a CRC with no reflection. `polynomial` includes its top term."""
    width = polynomial.bit_length() - 1
    register = preset
    for bit in bits.tolist():
        register = register << 1 ^ (polynomial if register >> (width - 1) != bit else 0)
        register &= (1 << width) - 1
    return register
