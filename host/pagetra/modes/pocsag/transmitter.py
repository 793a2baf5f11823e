"""A test transmitter: pages to codewords, bits and FSK. It only ever writes files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pagetra.channel.bit_arrays import Bits
from pagetra.channel.radio import Complex, Real, held, modulate_frequency
from pagetra.codes.bch import codeword
from pagetra.errors import InputError
from pagetra_firmware.pocsag.options import CHARSETS
from pagetra_firmware.pocsag.text import DIGITS

SYNC_WORD = 0x7CD215D8
IDLE_WORD = 0x7A89C197
PREAMBLE_BITS = 576
DEVIATION_HZ = 4500.0
BATCH_SLOTS = 16
_DIGIT_ALIASES = str.maketrans("*)(u", ".][U")


@dataclass(frozen=True)
class Page:
    ric: int
    text: str = ""
    function: int = 3
    kind: Literal["alpha", "numeric"] = "alpha"
    charset: str = "US"


def _symbols(page: Page) -> list[int]:
    if page.kind == "numeric":
        alphabet, text = DIGITS, page.text.translate(_DIGIT_ALIASES)
        text += " " * (-len(text) % 5)
        cure = f"a numeric page holds only {DIGITS!r}"
    else:
        alphabet = "".join(map(chr, range(128))).translate(str.maketrans(*CHARSETS[page.charset]))
        text = page.text
        cure = f"it is not in character set {page.charset}; try --charset"
    for character in text:
        if character not in alphabet:
            raise InputError(f"cannot send {character!r}: {cure}")
    return [alphabet.index(character) for character in text]


def page_words(page: Page) -> list[int]:
    """The address word and the message words."""
    width = 4 if page.kind == "numeric" else 7
    bits = "".join(f"{symbol:0{width}b}"[::-1] for symbol in _symbols(page))
    payloads = [int(bits[i : i + 20].ljust(20, "0"), 2) for i in range(0, len(bits), 20)]
    address = page.ric >> 3 << 2 | page.function
    return [codeword(address)] + [codeword(1 << 20 | payload) for payload in payloads]


def batch_words(pages: Iterable[Page]) -> list[int]:
    """Whole batches, sync words included, with each address in its own frame."""
    slots: list[int] = []
    for page in pages:
        while len(slots) % BATCH_SLOTS // 2 != page.ric % 8:
            slots.append(IDLE_WORD)
        slots += page_words(page)
    slots += [IDLE_WORD] * (BATCH_SLOTS - len(slots) % BATCH_SLOTS)
    return add_sync_words(slots)


def add_sync_words(slots: Sequence[int]) -> list[int]:
    starts = range(0, len(slots), BATCH_SLOTS)
    return [word for i in starts for word in (SYNC_WORD, *slots[i : i + BATCH_SLOTS])]


def transmission_bits(words: Sequence[int], preamble_bits: int = PREAMBLE_BITS) -> Bits:
    preamble = (np.arange(preamble_bits, 0, -1) + 1) % 2
    body = np.unpackbits(np.array(words, ">u4").view(np.uint8))
    return np.concatenate([preamble.astype(np.uint8), body])


def levels(bits: Bits, baud: float, rate_hz: float) -> Real:
    """+1 for a 0 bit and -1 for a 1."""
    return held(1.0 - 2.0 * bits, baud, rate_hz)


def fsk(bits: Bits, baud: float, rate_hz: float, deviation_hz: float = DEVIATION_HZ) -> Complex:
    return modulate_frequency(levels(bits, baud, rate_hz) * deviation_hz, rate_hz)
