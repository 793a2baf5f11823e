"""A test transmitter's words: from a page to its address, vector and message, 21 bits each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from pagetra.errors import InputError

ALPHA, BINARY, NUMERIC, SHORT, INSTRUCTION = 5, 6, 3, 2, 1
GROUP_CAPCODES = range(2_029_568, 2_029_584)
MOST_DIGITS = 41

_WORD_BITS = 21
_ONES = (1 << _WORD_BITS) - 1
_DIGITS = "0123456789.U -]["
_FILL = 3
_SHORT_CAPCODES = (range(1, 1_933_313), range(1_998_849, 2_031_615))
_LONG_CAPCODES = range(2_101_249, 4_297_068_543)


@dataclass(frozen=True)
class Entry:
    """What one address has in a phase. `vector` lacks its check, and a message's start."""

    capcode: int
    vector: int
    words: Sequence[int] = ()

    @property
    def size(self) -> int:
        """A long address has two vector words, and the message begins in the second."""
        if len(address_words(self.capcode)) == 1:
            return 2 + len(self.words)
        return 3 + max(1, len(self.words))


def checked(word: int) -> int:
    """With the four-bit check in its lowest bits."""
    return word | (15 - sum(word >> shift & 15 for shift in range(4, 24, 4))) % 16


def address_words(capcode: int) -> tuple[int, ...]:
    if any(capcode in span for span in _SHORT_CAPCODES):
        return (capcode + 32768,)
    if capcode not in _LONG_CAPCODES:
        spans = (f"{span[0]} to {span[-1]}" for span in (*_SHORT_CAPCODES, _LONG_CAPCODES))
        raise InputError(f"FLEX has no capcode {capcode}; choose from {', '.join(spans)}")
    high, low = divmod(capcode - 2_068_481, 32768)
    if high <= 32768:
        return low + 1, 2_097_151 - high
    if high <= 98304:
        return low + 1, 1_933_312 + high
    high, low = divmod(capcode - 2_068_479, 32768)
    return low + 2_064_383, high + 1_867_776


def tone(capcode: int, source: int = 0) -> Entry:
    return Entry(capcode, SHORT << 4 | 1 << 7 | source << 9)


def join_group(capcode: int, group: int, frame: int) -> Entry:
    return Entry(capcode, INSTRUCTION << 4 | frame << 10 | group << 17)


def numeric(capcode: int, text: str) -> Entry:
    if unknown := [one for one in text if one not in _DIGITS]:
        raise InputError(f"cannot send {unknown[0]!r}: a numeric page holds only {_DIGITS!r}")
    if len(text) > MOST_DIGITS:
        raise InputError(f"a numeric FLEX page holds at most {MOST_DIGITS} digits; send text")
    count = -(-(2 + 4 * len(text)) // _WORD_BITS)
    digits = text.ljust((count * _WORD_BITS - 2) // 4)
    bits = sum(_DIGITS.index(digit) << 2 + 4 * at for at, digit in enumerate(digits))
    words = _cut(bits, count)
    total = _sum_of_parts(words) % 256
    checksum = ~(total % 64 + total // 64) % 64
    words[0] |= checksum >> 4
    return Entry(capcode, NUMERIC << 4 | count - 1 << 14 | checksum % 16 << 17, words)


def alpha(capcode: int, text: str, number: int = 0, most_words: int = 80) -> Iterator[Entry]:
    """Each fragment."""
    if unknown := [one for one in text if not one.isascii()]:
        raise InputError(f"cannot send {unknown[0]!r}: FLEX text is ASCII")
    codes = [~sum(text.encode()) % 128, *text.encode()]
    codes += [_FILL] * (-len(codes) % 3)
    body = [codes[at] | codes[at + 1] << 7 | codes[at + 2] << 14 for at in range(0, len(codes), 3)]
    return _fragments(capcode, ALPHA, body, number, most_words, checksum_bits=10)


def binary(capcode: int, data: bytes, number: int = 0, most_words: int = 80) -> Iterator[Entry]:
    count = 8 * len(data) // _WORD_BITS + 1
    bits = int.from_bytes(data, "little")
    if not data[-1] >> 7:
        bits |= -1 << 8 * len(data)  # The fill is the inverse of the last bit.
    body = [8 << 4 | ~sum(data) % 256 << 13, *_cut(bits, count)]
    return _fragments(capcode, BINARY, body, number, most_words, checksum_bits=12)


def time_words(time: datetime, zone: int | None = None, is_summer: bool = False) -> list[int]:
    """The further block information words that give the local date and time."""
    words = [
        1 << 4 | (time.year - 1994) % 32 << 7 | time.day << 12 | time.month << 17,
        2 << 4 | time.hour << 7 | time.minute << 12 | time.second * 2 // 15 << 18,
    ]
    if zone is not None:
        words.append(5 << 4 | 4 << 7 | zone << 11 | (not is_summer) << 16)
    return [checked(word) for word in words]


def _fragments(
    capcode: int, kind: int, body: list[int], number: int, most_words: int, checksum_bits: int
) -> Iterator[Entry]:
    step = most_words - 1
    for index, start in enumerate(range(0, len(body), step)):
        fields = (start + step < len(body)) | ((index - 1) % 3 if index else 3) << 1 | number << 3
        words = [fields << checksum_bits, *body[start : start + step]]
        words[0] |= ~_sum_of_parts(words) % (1 << checksum_bits)
        yield Entry(capcode, kind << 4 | len(words) << 14, words)


def _cut(bits: int, count: int) -> list[int]:
    return [bits >> _WORD_BITS * index & _ONES for index in range(count)]


def _sum_of_parts(words: Sequence[int]) -> int:
    return sum(word % 256 + word // 256 % 256 + word // 65536 for word in words)
