"""After a preamble, the first sync word may have three of its nibbles wrong."""

from itertools import combinations

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, levels, transmission_bits
from pagetra_firmware.protocols import open_receiver

RATES_HZ = {"audio": 19200, "pin": 76800, "iq": 19200}


def texts_heard(source, wrong_bits, options, preamble_bits=576):
    sync, *rest = batch_words([Page(16, "hello")])
    bits = transmission_bits([sync ^ wrong_bits, *rest], preamble_bits)
    signal = (fsk if source == "iq" else levels)(bits, 1200, RATES_HZ[source])
    samples = np.packbits(signal > 0).tobytes() if source == "pin" else as_samples(signal)
    receiver = open_receiver("pocsag", source, RATES_HZ[source], options)
    events = [*receiver.feed(samples), *receiver.flush()]
    return [(event["ric"], event["text"], event["damaged"]) for event in events[:-1]]


@pytest.mark.parametrize("options", [{}, {"pager": True, "rics": [16], "bauds": [1200]}])
@pytest.mark.parametrize("source", RATES_HZ)
def test_any_three_nibbles_may_be_wrong(source, options):
    rng, lost = np.random.default_rng(1), []
    for places in (*combinations(range(8), 2), *combinations(range(8), 3)):
        for values in ([15] * 3, rng.integers(1, 16, 3).tolist()):
            wrong = sum(value << 4 * place for place, value in zip(places, values, strict=False))
            if texts_heard(source, wrong, options) != [(16, "hello", False)]:
                lost.append(f"{wrong:08x}")
    assert not lost


def test_but_not_four_and_not_without_a_preamble():
    assert texts_heard("audio", 0xF0F0F0F0, {}) == texts_heard("audio", 0xF00F00F0, {}, 0) == []
