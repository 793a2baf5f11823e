"""FLEX vectors for `selftest`. Each ends after its first block, since emulated boards are slow."""

from collections.abc import Iterator

import numpy as np

from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate
from pagetra.modes.flex import words
from pagetra.modes.flex.frames import SPEEDS, Levels, Phase, frame_levels, frequency_hz, fsk
from pagetra.receiving.streams import Source, Stream
from pagetra.receiving.vectors import StreamVector, Vector
from pagetra_firmware.flex.options import CAPTURE_RATES_HZ, HIGHEST_CAPCODE

_FIRST_BLOCK_END = 890


def _levels(speed_name: str) -> Levels:
    speed = SPEEDS[speed_name]
    last = Phase(list(words.alpha(HIGHEST_CAPCODE, "hello")))
    phases = [Phase()] * (speed.phase_count - 1) + [last]
    return frame_levels(speed, 0, [phase.words() for phase in phases])[:_FIRST_BLOCK_END]


def _vector(speed_name: str, source: Source, samples: bytes) -> StreamVector:
    page = {"type": "page", "ric": HIGHEST_CAPCODE, "text": "hello", "damaged": False}
    stream = Stream(source, CAPTURE_RATES_HZ[source], [samples])
    return StreamVector(f"flex {speed_name} from {source}", "flex", stream, [page])


def vectors() -> Iterator[Vector]:
    for name in ("1600/2", "3200/2"):
        is_high = frequency_hz(_levels(name), CAPTURE_RATES_HZ["pin"]) < 0  # inverted
        yield _vector(name, "pin", np.packbits(is_high).tobytes())

    rng, rate_hz = np.random.default_rng(1), CAPTURE_RATES_HZ["audio"]
    signal = add_noise(fsk(_levels("3200/4"), rate_hz), 9, rate_hz / 3200, rng)
    yield _vector("3200/4", "audio", as_samples(discriminate(signal, 15e3, rate_hz)))

    rate_hz = CAPTURE_RATES_HZ["iq"]
    signal = add_noise(
        detune(fsk(_levels("6400/4"), rate_hz), 1500, rate_hz), 8, rate_hz / 6400, rng
    )
    yield _vector("6400/4", "iq", as_samples(signal))
