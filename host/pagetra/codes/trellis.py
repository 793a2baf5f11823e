"""DMR's rate 3/4 trellis encoder, and the code as `fec` sees it."""

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.bit_arrays import Bits
from pagetra.codes.code import Code, Values
from pagetra_firmware.codes.trellis import BLOCK_BITS

LEVELS = 98
TENTHS = 10

# The point for each state and tribit; the tribit is the next state.
POINTS = np.array(
    [
        [0, 8, 4, 12, 2, 10, 6, 14],
        [4, 12, 2, 10, 6, 14, 0, 8],
        [1, 9, 5, 13, 3, 11, 7, 15],
        [5, 13, 3, 11, 7, 15, 1, 9],
        [3, 11, 7, 15, 1, 9, 5, 13],
        [7, 15, 1, 9, 5, 13, 3, 11],
        [2, 10, 6, 14, 0, 8, 4, 12],
        [6, 14, 0, 8, 4, 12, 2, 10],
    ]
)
POINT_LEVELS = np.array(
    [
        [1, -1, 3, -3, -3, 3, -1, 1, -3, 3, -1, 1, 1, -1, 3, -3],
        [-1, -1, -3, -3, -1, -1, -3, -3, 3, 3, 1, 1, 3, 3, 1, 1],
    ]
).T
# For each place on air, the encoder's level that goes there.
AIR_ORDER = np.argsort(np.arange(LEVELS) // 2 % 4, kind="stable")


def encode_levels(bits: Bits) -> NDArray[np.int64]:
    """Levels in air order, for blocks along the last axis."""
    tribits = bits.reshape(*bits.shape[:-1], -1, 3) @ (4, 2, 1)
    states = np.pad(tribits, [(0, 0)] * (bits.ndim - 1) + [(1, 1)])
    levels = POINT_LEVELS[POINTS[states[..., :-1], states[..., 1:]]]
    return np.asarray(levels.reshape(*bits.shape[:-1], LEVELS)[..., AIR_ORDER])


def _to_tenths(values: Values) -> Values:
    """A block of nothing but 1, 3 and their negatives is whole levels."""
    return values * TENTHS if np.isin(values, (-3, -1, 1, 3)).all() else values


def trellis_code(is_confirmed: bool = False) -> Code:
    return Code(
        name="trellis",
        information_bits=BLOCK_BITS,
        coded_values=LEVELS,
        soft_range=range(-127, 128),
        encode=lambda bits: encode_levels(bits) * TENTHS,
        options={"crc": True} if is_confirmed else {},
        to_soft=_to_tenths,
        failure=lambda result: "its CRC is bad" if is_confirmed and not result["crc_ok"] else None,
    )
