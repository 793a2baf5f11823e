"""FLEX frames made of given words, and what the receiver makes of them."""

import numpy as np

from pagetra.channel.link import as_samples
from pagetra.modes.flex.frames import SPEEDS, Phase, frame_levels, frequency_hz
from pagetra_firmware.protocols import open_receiver

RATE_HZ = 22050
FIRST_BLOCK = 368  # among a frame's levels


def frame(number, *phases, speed="1600/2"):
    """Each phase is a list of entries, or of words."""
    words = [
        one if one and isinstance(one[0], int) else Phase(list(one)).words() for one in phases
    ]
    return frame_levels(SPEEDS[speed], number, words)


def spoiled(levels, place, bits=range(0, 32, 5)):
    """At 1600/2, with these bits of one word wrong."""
    levels = levels.copy()
    for bit in bits:
        first = FIRST_BLOCK + 2 * (256 * (place // 8) + 8 * bit + place % 8)
        levels[first : first + 2] *= -1
    return levels


def audio(*frames, rate_hz=RATE_HZ):
    return frequency_hz(np.concatenate(frames), rate_hz)


def events_in(signal, source="audio", rate_hz=RATE_HZ, **options):
    receiver = open_receiver("flex", source, rate_hz, options)
    samples = np.packbits(signal > 0).tobytes() if source == "pin" else as_samples(signal)
    return [*receiver.feed(samples), *receiver.flush()]


def pages(*frames, **options):
    return [event for event in events_in(audio(*frames), **options) if event["type"] == "page"]


def briefly(events, *more):
    names = ("ric", "text", "damaged", *more)
    return [tuple(map(event.get, names)) for event in events if event["type"] == "page"]
