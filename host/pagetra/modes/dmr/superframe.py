"""The six bursts of a voice superframe, with a fixed filler where speech would be.

Some receivers take a call's addresses only from the link control that is embedded here.
"""

import numpy as np

from pagetra.channel.bit_arrays import Bits, fields, unpacked
from pagetra.modes.dmr.bursts import DATA_SYNCS, HAMMING, with_even_parity, with_parity

_NEGATION = 0xAAAAAAAAAAAA
_QUADRATIC_RESIDUE = 0x139
_FRAGMENT_MARKS = (1, 3, 3, 2, 0)  # first, middle, middle, last, and an empty one
_CHECKSUM_PLACES = (32, 42, 52, 62, 72)
_FILLER = unpacked(bytes.fromhex("B9E881526173002A6B") * 3)  # varied enough to keep a clock locked


def _fragments(link_control: bytes) -> Bits:
    checksum = fields((sum(link_control) % 31, 5))
    data = np.insert(unpacked(link_control), _CHECKSUM_PLACES, checksum).reshape(7, 11)
    rows = np.array([with_even_parity(with_parity(row, HAMMING)) for row in data])
    columns = np.concatenate([with_even_parity(column) for column in rows.T])
    return np.pad(columns, (0, 32)).reshape(5, 32)


def superframe(link_control: bytes, colour: int) -> list[Bits]:
    """`link_control` is the first nine bytes of a voice header."""
    middles = [fields((DATA_SYNCS["base"] ^ _NEGATION, 48))]
    for mark, fragment in zip(_FRAGMENT_MARKS, _fragments(link_control), strict=True):
        label = with_even_parity(with_parity(fields((colour, 4), (mark, 3)), _QUADRATIC_RESIDUE))
        middles.append(np.concatenate([label[:8], fragment, label[8:]]))
    return [np.insert(_FILLER, len(_FILLER) // 2, middle) for middle in middles]
