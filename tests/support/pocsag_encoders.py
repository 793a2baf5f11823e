"""What other POCSAG encoders send, where the standard leaves them a choice or they take one."""

from dataclasses import replace

import numpy as np

from pagetra.codes.bch import codeword
from pagetra.modes.pocsag.transmitter import BATCH_SLOTS, IDLE_WORD, Page, page_words

# The code that is repeated in a message's spare bits, as a character and as a digit.
FILLS = {
    "NUL": (0x00, 0x0),
    "ETX": (0x03, 0x3),
    "EOT": (0x04, 0x4),
    "dots": (0x2E, 0xA),
    "spaces": (0x20, 0xC),
    "ones": (0x7F, 0xF),
    "random": None,
}


def filled_words(page, fill, rng):
    """The page's words, with `fill` in the spare bits of the last."""
    is_numeric = page.kind == "numeric"
    width = 4 if is_numeric else 7
    spare_bits = -width * len(page.text) % 20
    codes = [FILLS[fill][is_numeric]] * 5 if FILLS[fill] else rng.integers(1 << width, size=5)
    bits = "".join(f"{code:0{width}b}"[::-1] for code in codes)
    *words, last = page_words(page)
    kept = last >> 11 >> spare_bits << spare_bits
    return [*words, codeword(kept | int("0" + bits[:spare_bits], 2))]


def random_message(rng, kind, length):
    if kind == "numeric":
        return Page(0, "".join(map(str, rng.integers(10, size=length))), 0, kind)
    return Page(0, bytes(rng.integers(33, 123, length, np.uint8)).decode(), rng.integers(1, 4))


def packed(messages, fill, rng):
    """The pages and their slots. Each gets a RIC whose address can follow at once."""
    pages, slots = [], [IDLE_WORD] * rng.integers(BATCH_SLOTS)
    for message in messages:
        ric = 8 * int(rng.integers(1, 250_000)) + len(slots) % BATCH_SLOTS // 2
        pages.append(replace(message, ric=ric, function=int(message.function)))
        slots += filled_words(pages[-1], fill, rng)
    return pages, slots


def to_the_batch_end(slots, filler=IDLE_WORD):
    return slots + [filler] * (-len(slots) % BATCH_SLOTS)


def arrived(events, pages):
    """Those of `pages` that came undamaged, with nothing after their text but a word's fill."""
    texts = {e["ric"]: e.get("raw", e["text"]) for e in events if not e["damaged"]}
    return [
        page
        for page in pages
        if texts.get(page.ric, "").startswith(page.text)
        and len(texts[page.ric]) - len(page.text) <= (4 if page.kind == "numeric" else 2)
    ]
