"""TETRA's convolutional mother code: its encoder, and the code as `fec` and `sim` see it."""

from typing import Any

import numpy as np

from pagetra.channel.bit_arrays import Bits
from pagetra.codes.code import Code, input_range
from pagetra.errors import InputError

MIN_BITS, MAX_BITS = 2, 8188
_TAIL = np.zeros(4, np.uint8)
_POLYNOMIALS = ((1, 1, 0, 0, 1), (1, 0, 1, 1, 1), (1, 1, 1, 0, 1), (1, 1, 0, 1, 1))


def with_tail(bits: Bits) -> Bits:
    return np.concatenate([bits, _TAIL])


def mother_code(bits: Bits) -> Bits:
    """Four bits for each one."""
    outputs = [np.convolve(bits, taps)[: len(bits)] % 2 for taps in _POLYNOMIALS]
    return np.stack(outputs, axis=1).ravel().astype(np.uint8)


def viterbi_code(k: int | None, **given: Any) -> Code:
    """`given` are the decoder's options, with None for a default."""
    options = {name: value for name, value in given.items() if value is not None}
    if k is None or not MIN_BITS <= k <= MAX_BITS:
        raise InputError(f"this code needs its block length; give --k, {MIN_BITS} to {MAX_BITS}")
    return Code(
        name="viterbi",
        information_bits=k,
        coded_values=4 * (k + 4),
        soft_range=input_range(options),
        encode=lambda bits: mother_code(with_tail(bits)),
        options=options,
    )
