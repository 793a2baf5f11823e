"""TETRA's convolutional mother code: its encoder, and the code as `fec` and `sim` see it."""

import numpy as np

from pagetra.channel.bit_arrays import Bits
from pagetra.codes.code import Code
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


def viterbi_code(k: int | None, traceback: int | None = None) -> Code:
    if k is None or not MIN_BITS <= k <= MAX_BITS:
        raise InputError(f"this code needs its block length; give --k, {MIN_BITS} to {MAX_BITS}")
    return Code(
        name="viterbi",
        information_bits=k,
        coded_values=4 * (k + 4),
        soft_range=range(-32, 32),
        encode=lambda bits: mother_code(with_tail(bits)),
        options={"traceback": traceback} if traceback else {},
    )
