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
SYNC_DATA = 0x7CD215D8 >> 11
PAYLOAD_BITS = 20
PAYLOAD_MASK = (1 << PAYLOAD_BITS) - 1
RECORD_LENGTH = 9

_INVERTED = 1
_FIRST = 2
_LAST = 4
_TRUSTED = 8
_JOLTED = 16
_REGAINED = 32
_RENUMBERED = 64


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
        self._flags = flags
        self.starts_lock = bool(flags & _FIRST)
        self.ends_lock = bool(flags & _LAST)
        self.is_trusted = bool(flags & _TRUSTED)
        self.is_message = self.data > PAYLOAD_MASK

    def is_inverted(self) -> bool:
        return bool(self._flags & _INVERTED)

    def is_jolted(self) -> bool:
        """Whether it is untrusted, or took more correcting than the noise explains."""
        return bool(self._flags & _JOLTED)

    def has_moved(self) -> bool:
        """Whether the timing has jumped to it, or the count of slots."""
        return bool(self._flags & (_REGAINED | _RENUMBERED))

    def is_regained(self) -> bool:
        """Whether the timing has jumped to it, perhaps back. Its slot is then a guess."""
        return bool(self._flags & _REGAINED)

    def is_renumbered(self) -> bool:
        """Whether it is a sync word in what was counted as another slot."""
        return bool(self._flags & _RENUMBERED)

    def is_solid(self) -> bool:
        """Noise and a dead line give trusted words too, but hardly one like this."""
        return self.is_trusted and self.evidence >= 2 * ODDS_BIT

    def is_fixed(self) -> bool:
        """Idle and sync words cannot be misframed, as others can."""
        return self.is_solid() and (self.slot == SYNC_SLOT or self.data == IDLE_DATA)

    def is_stuck(self) -> bool:
        """All zeros and all ones are codewords, and also what a dead data line gives."""
        return self.data in (0, 2 * PAYLOAD_MASK + 1)

    def ric(self) -> int:
        return (self.data >> 2) << 3 | self.slot >> 1

    def function(self) -> int:
        return self.data & 3
