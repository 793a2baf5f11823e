"""A codeword as the demodulator judged it.

Margins and evidence are logarithms of odds, in quarters of a bit. The margin is for this word
against the next best; the evidence is for a transmitter against random bits.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

ODDS_BIT = 4

SYNC_SLOT = 16
LAST_SLOT = 15
IDLE_DATA = 0x7A89C197 >> 11
PAYLOAD_BITS = 20
PAYLOAD_MASK = (1 << PAYLOAD_BITS) - 1
RECORD_LENGTH = 9

_INVERTED = 1
_FIRST = 2
_LAST = 4
_TRUSTED = 8


class Word:
    def __init__(self, record: "Sequence[int]", now_samples: int) -> None:
        """Read a `pt_word_t` that was taken when `now_samples` had been fed."""
        (
            self.baud,
            self.slot,
            flags,
            self.data,
            self.corrected_bits,
            self.margin,
            self.evidence,
            age_samples,
            self.length_256ths,  # of a sample, by the transmitter's clock
        ) = record
        self.start_sample = max(0, now_samples - age_samples)
        self.is_inverted = bool(flags & _INVERTED)
        self.starts_lock = bool(flags & _FIRST)
        self.ends_lock = bool(flags & _LAST)
        self.is_trusted = bool(flags & _TRUSTED)
        self.is_message = self.data > PAYLOAD_MASK

    def is_stuck(self) -> bool:
        """All zeros and all ones are codewords, and also what a dead data line gives."""
        return self.data in (0, 2 * PAYLOAD_MASK + 1)

    def ric(self) -> int:
        return (self.data >> 2) << 3 | self.slot >> 1

    def function(self) -> int:
        return self.data & 3
