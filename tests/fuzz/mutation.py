"""Spoils bytes, text and JSON values."""

import re

EDGES = [
    sign * ((1 << bits) + step)
    for bits in (0, 1, 3, 5, 7, 8, 13, 15, 16, 24, 30, 31, 32, 64)
    for step in (-1, 0, 1)
    for sign in (1, -1)
]
_WORDS = [
    *(b"", b"-", b"nan", b"NaN", b"Infinity", b"1e99", b"1e999", b"1e-320", b"0.5", b"0x10"),
    *(b"9" * 5000, b"\0", b"\xff\xfe", b"{", b"}", b"[]", b"{}", b"null", b'"\\u0000"', b".."),
    *(b'"\\ud800"', b'"a\\nb"', b"[" * 1500, "٣²".encode(), b"/", b"x" * 300),
]


def spoiled_bytes(rng, data, header_bytes=100):
    """Half of the changes fall in the header."""
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(rng.choice([min(header_bytes, len(data)), len(data)]) + 1)
        size = rng.choice([1, 2, 4, 8])
        match rng.randrange(7):
            case 0:
                del data[at:]
            case 1:
                del data[at : at + rng.randrange(40)]
            case 2:
                data[at:at] = rng.choice([rng.randbytes(size), data[: rng.randrange(99)]])
            case 3:
                data[at : at + size] = rng.randbytes(size)
            case _:
                at -= at % min(size, 4)
                edge = rng.choice(EDGES) % 256**size
                data[at : at + size] = edge.to_bytes(size, rng.choice(["little", "big"]))
    return bytes(data)


def spoiled_text(rng, text):
    """Whole words are replaced, so that the rest still parses."""
    for _ in range(rng.choice([1, 1, 2])):
        words = list(re.finditer(rb'"[^"]*"|[\w.+-]+', text[:2000]))
        start, end = rng.choice(words).span() if words else (0, 0)
        word = rng.choice([rng.choice(_WORDS), b"%d" % rng.choice(EDGES)])
        text = text[:start] + word + text[end:]
    return text


def any_value(rng, depth=2):
    if depth and rng.random() < 0.3:
        items = [any_value(rng, depth - 1) for _ in range(rng.randrange(3))]
        return rng.choice([items, {rng.choice(["", "8", "k"]): item for item in items}])
    others = [None, True, False, 0.5, 1.0, 1e30, "", "8", "é\0\ud800", "x" * 300]
    return rng.choice(rng.choice([EDGES, others]))


def spoiled_value(rng, value):
    """One part is dropped or replaced. A float that equals an integer passes many checks."""
    if value and isinstance(value, dict | list) and rng.random() < 0.9:
        value = value.copy()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if rng.random() < 0.1:
            del value[key]
        else:
            value[key] = spoiled_value(rng, value[key])
        return value
    return float(value) if isinstance(value, int) and rng.random() < 0.3 else any_value(rng)
