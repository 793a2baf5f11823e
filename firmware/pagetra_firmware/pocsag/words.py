"""A codeword as the demodulator judged it, for the pager's timing; see pocsag/lane.h."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

ODDS_BIT = 4  # A margin is a logarithm of odds against the next best word, in quarters of a bit.
SYNC_SLOT = 16

_MESSAGE_BIT = 1 << 20
_FIRST = 2
_LAST = 4
_TRUSTED = 8


class Word:
    def __init__(self, record: "Sequence[int]", now_samples: int) -> None:
        """Read a `pt_word_t` that was taken when `now_samples` had been fed."""
        _, self.slot, flags, self._data, _, self.margin, _, age_samples, length = record[:9]
        self.start_sample = max(0, now_samples - age_samples)
        self.length_256ths = length  # of a sample, by the transmitter's clock
        self.starts_lock = bool(flags & _FIRST)
        self.ends_lock = bool(flags & _LAST)
        self.is_trusted = bool(flags & _TRUSTED)
        self.is_message = self._data >= _MESSAGE_BIT

    def ric(self) -> int:
        return (self._data >> 2) << 3 | self.slot >> 1
