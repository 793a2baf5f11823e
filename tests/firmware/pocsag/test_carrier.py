import random
import tracemalloc

import numpy as np

from pagetra.modes.pocsag.transmitter import (
    SYNC_WORD,
    Page,
    batch_words,
    codeword,
    transmission_bits,
)
from pagetra_firmware.protocols import open_receiver


def ticks_of(words, preamble_bits):
    return np.packbits(np.repeat(transmission_bits(words, preamble_bits) ^ 1, 32)).tobytes()


def test_weak_and_bad_words_by_turns_do_not_pile_up():
    rng = random.Random(1)
    errors = [sum(1 << bit for bit in rng.sample(range(32), count)) for count in [2, 3] * 8]
    batch = [codeword(1 << 20 | rng.getrandbits(20)) ^ error for error in errors]
    ticks = ticks_of([SYNC_WORD, *batch], 0)
    receiver = open_receiver("pocsag", "pin", 76800, {})
    receiver.feed(ticks_of(batch_words([Page(8, "x" * 200)])[:34], 576))
    tracemalloc.start()
    for _ in range(100):
        receiver.feed(ticks)
    held_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held_bytes < 50_000
