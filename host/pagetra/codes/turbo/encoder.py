"""The TEDS turbo encoder, and the code as `fec` sees it."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pagetra_kernels as kernels
from pagetra.channel.bit_arrays import Bits
from pagetra.codes.code import Code
from pagetra.errors import InputError

MIN_BITS, MAX_BITS = 2, 6144
_TAIL = 3
# Of every four rows of systematic, first parity and second parity.
_KEPT = {"1/3": range(12), "1/2": (0, 1, 3, 5, 6, 7, 9, 11), "2/3": (0, 1, 3, 6, 8, 9)}
_FEEDBACK_PERIOD = 7


@lru_cache(maxsize=8)
def interleaver(k: int) -> NDArray[np.uint16]:
    places = np.zeros(k, np.uint16)
    kernels.turbo_interleaver(places.data)
    return places


@lru_cache(maxsize=8)
def kept_places(k: int, rate: str) -> NDArray[np.intp]:
    """Which of the 3 (K + 3) bits of the mother code are sent."""
    return np.flatnonzero(np.isin(np.arange(3 * (k + _TAIL)) % 12, _KEPT[rate]))


def _constituent(bits: Bits) -> tuple[NDArray[Any], NDArray[Any]]:
    """The inputs with their tail, and the parities."""
    # 1 / (1 + D^2 + D^3) = (1 + D^2 + D^3 + D^4) / (1 + D^7), and that divisor is a running sum.
    spread = np.convolve(bits, (1, 0, 1, 1, 1))[: len(bits)]
    columns = np.pad(spread, (0, -len(bits) % _FEEDBACK_PERIOD)).reshape(-1, _FEEDBACK_PERIOD)
    register = columns.cumsum(axis=0).ravel()[: len(bits)]
    return np.convolve(register, (1, 0, 1, 1)) % 2, np.convolve(register, (1, 1, 0, 1)) % 2


def encode(bits: Bits, rate: str) -> Bits:
    systematic, first = _constituent(bits)
    _, second = _constituent(bits[interleaver(len(bits))])
    mother = np.stack([systematic, first, second], axis=1).ravel()
    return mother[kept_places(len(bits), rate)].astype(np.uint8)


def turbo_code(k: int | None, rate: str, options: dict[str, Any]) -> Code:
    """`options` are the decoder's."""
    if k is None or not MIN_BITS <= k <= MAX_BITS:
        raise InputError(f"this code needs its block length; give --k, {MIN_BITS} to {MAX_BITS}")
    is_signed = options.get("input", "signed") == "signed"
    return Code(
        name="turbo",
        information_bits=k,
        coded_values=len(kept_places(k, rate)),
        soft_range=range(-32, 32) if is_signed else range(1 << options.get("input_bits", 6)),
        encode=lambda bits: encode(bits, rate),
        options={**options, "k": k, "rate": rate},
        failure=lambda result: "its CRC is bad" if result.get("crc_ok") is False else None,
    )
