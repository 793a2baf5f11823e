"""DMR vectors for `selftest`."""

from collections.abc import Iterator

import numpy as np

from pagetra.channel.bit_arrays import text_of, unpacked
from pagetra.channel.link import as_samples
from pagetra.codes.trellis import TENTHS, encode_levels
from pagetra.modes.dmr import RATE_HZ
from pagetra.modes.dmr.bursts import burst, cach, frequency_of, levels_of
from pagetra.modes.dmr.signalling import text_packet
from pagetra.receiving.streams import Stream
from pagetra.receiving.vectors import BlockVector, StreamVector, Vector

# A confirmed block, as heard on air.
_BLOCK = unpacked(bytes.fromhex("02B80C20F96D0FA70FA7001A0FCA0010E000"))


def vectors() -> Iterator[Vector]:
    for name, noise, options in (
        ("trellis", 0.45, {}),
        ("trellis, by the list", 0.62, {"crc": True}),
    ):
        received = encode_levels(_BLOCK) + np.random.default_rng(1).normal(0, noise, 98)
        soft = np.rint(received * TENTHS).astype(np.int8).tobytes()
        yield BlockVector(name, "trellis", soft, text_of(_BLOCK), options)

    _, *contents = text_packet(2001, 9, True, "Hi", "3/4", True)
    frames = [np.concatenate([cach(1), burst(*content, 7, "mobile")]) for content in contents]
    frequency = frequency_of(np.concatenate([np.pad(levels_of(one), (0, 144)) for one in frames]))
    audio = np.random.default_rng(1).normal(300, 400, len(frequency)) - frequency  # inverted
    stream = Stream("audio", RATE_HZ // 2, [as_samples(audio[:-1200:2])])
    message = {"type": "message", "src": 2001, "dst": 9, "colour": 7, "text": "Hi"}
    yield StreamVector("dmr from audio", "dmr", stream, [message])
