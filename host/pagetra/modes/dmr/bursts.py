"""DMR bursts, and their modulation."""

from collections.abc import Iterable

import numpy as np

from pagetra.channel.bit_arrays import Bits, fields, remainder, unpacked
from pagetra.channel.pulses import shape
from pagetra.channel.radio import Complex, Real, modulate_frequency
from pagetra.codes.trellis import encode_levels
from pagetra.modes.dmr import RATE_HZ

SYMBOL_RATE = 4800
DATA_SYNCS = {
    "base": 0xDFF57D75DF5D,
    "mobile": 0xD5D7F77FD757,
    "direct 1": 0xF7FDD5DDFD55,
    "direct 2": 0xD7557F5FF7F5,
}
HAMMING = 0x13
IDLE = (9, bytes.fromhex("FF83DF1732094ED1E7CD8A91"))

_DIBIT_LEVELS = np.array([1, 3, -1, -3])
_LEVEL_HZ = 648
_ROLL_OFF = 0.2
_TAIL_SYMBOLS = 8
_TACT_PLACES = [0, 4, 8, 12, 14, 18, 22]


def levels_of(bits: Bits) -> Real:
    return np.asarray(_DIBIT_LEVELS[2 * bits[0::2] + bits[1::2]], float)


def dibits_of(levels: np.ndarray) -> Bits:
    """Slices to the nearest level."""
    pairs = np.stack([levels < 0, abs(levels) > 2], axis=-1)
    return pairs.reshape(*levels.shape[:-1], -1).astype(np.uint8)


def with_parity(bits: Bits, polynomial: int) -> Bits:
    return np.concatenate(
        [bits, fields((remainder(bits, polynomial), polynomial.bit_length() - 1))]
    )


def with_even_parity(bits: Bits) -> Bits:
    return with_parity(bits, 0b11)


def bptc(payload: bytes) -> Bits:
    data = np.pad(unpacked(payload), (3, 0)).reshape(9, 11)
    rows = np.array([with_parity(row, HAMMING) for row in data])
    cells = np.array([with_parity(column, HAMMING) for column in rows.T]).T
    info = np.zeros(196, np.uint8)
    info[181 * np.arange(1, 196) % 196] = cells.ravel()
    return info


def _info_bits(payload: bytes) -> Bits:
    if len(payload) == 12:
        return bptc(payload)
    if len(payload) == 18:
        return dibits_of(encode_levels(unpacked(payload)))
    return np.insert(unpacked(payload), 96, np.zeros(4, np.uint8))


def burst(data_type: int, payload: bytes, colour: int, sender: str = "base") -> Bits:
    slot_type = with_even_parity(with_parity(fields((colour, 4), (data_type, 4)), 0xC75))
    info, sync = _info_bits(payload), fields((DATA_SYNCS[sender], 48))
    return np.concatenate([info[:98], slot_type[:10], sync, slot_type[10:], info[98:]])


def cach(slot: int) -> Bits:
    bits = np.zeros(24, np.uint8)
    bits[_TACT_PLACES] = with_parity(fields((1, 1), (slot - 1, 1), (0, 2)), 0xB)
    return bits


def base_station_bits(pairs: Iterable[tuple[Bits, Bits]]) -> Bits:
    """From the bursts of slots 1 and 2."""
    return np.concatenate([part for one, two in pairs for part in (cach(1), one, cach(2), two)])


def frequency_of(levels: Real) -> Real:
    """In hertz, at `RATE_HZ`."""
    return shape(levels * _LEVEL_HZ, RATE_HZ // SYMBOL_RATE, _ROLL_OFF, _TAIL_SYMBOLS)


def modulate(bits: Bits) -> Complex:
    return modulate_frequency(frequency_of(levels_of(bits)), RATE_HZ)
