"""TETRA's mother code, for `fec` and `sim`."""

from pagetra.codes import Code
from pagetra.errors import InputError
from pagetra.modes.tetra.coding import mother_code, with_tail

MIN_BITS, MAX_BITS = 2, 8188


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
