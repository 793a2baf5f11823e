"""A page, put together from the pieces that the kernel gives; see pocsag/assembler.h."""

from array import array

BAUD, RIC, _FUNCTION, _FLAGS, _AGE, _CORRECTED_BITS, _BAD_WORDS, _COUNT, _PAYLOADS = range(9)

_STARTS = 1
_ENDS = 2
_CREDIBLE = 4
_IN_DOUBT = 8
_NEEDS_PADDING = 16
_ENDS_WEAKLY = 32
_INVERTED = 64


def starts_page(piece: "array[int]") -> bool:
    return bool(piece[_FLAGS] & _STARTS)


class Page:
    """An address and the payloads that follow it."""

    def __init__(self, piece: "array[int]", now_samples: int) -> None:
        self.baud, self.ric, self.function = piece[BAUD], piece[RIC], piece[_FUNCTION]
        self.start_sample = now_samples - piece[_AGE]
        self.payloads = array("i")
        self.bad_words: list[int] = []  # places in `payloads`
        self.corrected_bits = self._flags = 0

    def add(self, piece: "array[int]") -> None:
        self.corrected_bits, self._flags = piece[_CORRECTED_BITS], piece[_FLAGS]
        bad_words, count = piece[_BAD_WORDS], piece[_COUNT]
        if bad_words:
            for index in range(count):
                if bad_words >> index & 1:
                    self.bad_words.append(len(self.payloads) + index)
        self.payloads.extend(piece[_PAYLOADS : _PAYLOADS + count])

    def has_ended(self) -> bool:
        return bool(self._flags & _ENDS)

    def is_credible(self) -> bool:
        """Noise in a fade also makes addresses."""
        return bool(self._flags & _CREDIBLE)

    def is_in_doubt(self) -> bool:
        return bool(self._flags & _IN_DOUBT)

    def needs_padding(self) -> bool:
        """No word marked the end, so only padding can show that nothing is missing."""
        return bool(self._flags & _NEEDS_PADDING)

    def ends_weakly(self) -> bool:
        """The address that ended it was corrected, and may have been more of the message."""
        return bool(self._flags & _ENDS_WEAKLY)

    def is_inverted(self) -> bool:
        return bool(self._flags & _INVERTED)
