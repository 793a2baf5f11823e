"""TETRA's CRC-16, which the turbo code's blocks also end in."""

import numpy as np

from pagetra.channel.bit_arrays import Bits, fields, remainder


def with_crc(bits: Bits) -> Bits:
    return np.concatenate([bits, fields((remainder(bits, 0x11021, 0xFFFF) ^ 0xFFFF, 16))])
