"""POCSAG vectors for `selftest`. They are short, because an emulated board is slow."""

from collections.abc import Iterator

import numpy as np

from pagetra.channel.bit_arrays import bits_of
from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate
from pagetra.modes.pocsag import PIN_RATE_HZ
from pagetra.modes.pocsag.transmitter import IDLE_WORD, SYNC_WORD, fsk, levels, transmission_bits
from pagetra.receiving.streams import Source, Stream
from pagetra.receiving.vectors import BlockVector, StreamVector, Vector

_RATE_HZ = 22050
_IQ_RATE_HZ = 19200  # at which the receiver fits an ESP32
# "hello" to RIC 42, as heard on air.
_HELLO = (0x0000BD5C, 0x8BA66BE0, 0xCDFB0189)
_BITS = transmission_bits([SYNC_WORD, *[IDLE_WORD] * 4, *_HELLO, IDLE_WORD], preamble_bits=96)


def _word_vector(name: str, wrong_bits: list[int], wrong_size: int) -> BlockVector:
    sent = f"{_HELLO[1]:032b}"
    soft = 40 - 80 * bits_of(sent).astype(np.int8)
    soft[wrong_bits] = -np.sign(soft[wrong_bits]) * wrong_size
    return BlockVector(name, "bch", soft.tobytes(), sent[:21])


def _page_vector(source: Source, baud: int, rate_hz: int, samples: bytes) -> StreamVector:
    page = {"type": "page", "ric": 42, "baud": baud, "text": "hello", "damaged": False}
    stream = Stream(source, rate_hz, [samples])
    # An ESP32 has room for all three rates only from a pin, which is all that it can capture.
    options = {} if source == "pin" else {"bauds": [baud]}
    return StreamVector(f"pocsag {baud} from {source}", "pocsag", stream, [page], options)


def vectors() -> Iterator[Vector]:
    yield _word_vector("bch, two hard errors", [3, 17], 40)
    yield _word_vector("bch, four weak errors", [0, 9, 20, 31], 5)

    ticks = np.packbits(levels(_BITS, 512, PIN_RATE_HZ) < 0)  # inverted
    yield _page_vector("pin", 512, PIN_RATE_HZ, ticks.tobytes())

    rng = np.random.default_rng(1)
    signal = add_noise(fsk(_BITS, 1200, _RATE_HZ), 14, _RATE_HZ / 1200, rng)
    yield _page_vector("audio", 1200, _RATE_HZ, as_samples(discriminate(signal, 15e3, _RATE_HZ)))

    signal = detune(fsk(_BITS, 2400, _IQ_RATE_HZ), 3000, _IQ_RATE_HZ)
    signal = add_noise(signal, 12, _IQ_RATE_HZ / 2400, rng)
    yield _page_vector("iq", 2400, _IQ_RATE_HZ, as_samples(signal))
