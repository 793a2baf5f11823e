"""POCSAG's BCH(31,21) code with parity: its encoder, and the code as `fec` sees it."""

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.bit_arrays import bits_of, text_of
from pagetra.codes.code import Code, Values

_HARD_BIT = 31
_GENERATOR = 0x769


def codeword(data: int) -> int:
    """Add BCH check bits and parity to 21 bits, by long division and apart from the kernels."""
    remainder = data << 10
    for shift in range(20, -1, -1):
        if remainder >> (shift + 10) & 1:
            remainder ^= _GENERATOR << shift
    word = data << 11 | remainder << 1
    return word | word.bit_count() & 1


def _encode(bits: NDArray[np.uint8]) -> Values:
    return bits_of(f"{codeword(int(text_of(bits), 2)):032b}")


def _to_soft(values: Values) -> Values:
    """A word of nothing but 0 and 1 is hard bits, as `fec encode` writes them."""
    is_hard = values.min() >= 0 and values.max() <= 1
    return _HARD_BIT * (1 - 2 * values) if is_hard else values


BCH = Code(
    name="bch",
    information_bits=21,
    coded_values=32,
    soft_range=range(-127, 128),
    encode=_encode,
    to_soft=_to_soft,
    failure=lambda result: None if result["margin"] else "it has too many errors to correct",
)
