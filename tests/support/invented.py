"""Generators for the invented recordings of the shared data, by the same names.

Each has the same fault and the same right answer as its namesake, which another encoder made.
"""

import numpy as np
import soxr

from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune
from pagetra.modes.flex.words import numeric
from pagetra.modes.pocsag.conditions import CONDITIONS, Sent
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, transmission_bits
from support import flex_signals
from support.pocsag_signals import RATE_HZ, page_audio

_EBN0_DB = 25


def _bits(*rics):
    return transmission_bits(batch_words([Page(ric, f"A page for {ric}") for ric in rics]))


def _impaired(condition, strength, rics, rng):
    sent = [Sent(_bits(ric), 1200, RATE_HZ // 4) for ric in rics]
    signal = np.concatenate([CONDITIONS[condition].signal(one, strength, rng) for one in sent])
    return as_samples(add_noise(signal, _EBN0_DB, RATE_HZ / 1200, rng))


def _neighbour(rng):
    ours = np.concatenate(
        [np.pad(fsk(_bits(ric), 1200, 48000), 9000) for ric in (9501, 631422, 506039)]
    )
    theirs = detune(np.resize(fsk(_bits(8), 1200, 48000), len(ours)), 12_500, 48000)
    return as_samples(add_noise(ours + theirs, _EBN0_DB, 40, rng))


def _slip(rng):
    first = page_audio([Page(1234560, "A page that loses 18 samples in the midst of its text")])
    second = page_audio([Page(1234565, "The page after it")])
    cut = int(rng.integers(RATE_HZ * 7 // 10, RATE_HZ * 8 // 10))
    return as_samples(np.pad(np.concatenate([first[:cut], first[cut + 18 :], second]), 5000))


def _function_0(rng):
    pages = [
        Page(1234560, "Gr}~e aus K|ln", 0),
        Page(1234561, function=1),
        Page(1234562, "one\ntwo\r\nthree"),
        Page(1234563, "0123456789 U-", 0, "numeric"),
    ]
    return as_samples(np.pad(page_audio(pages), 5000))


def _three_channels(rng):
    rate_hz, total = 240_000, np.zeros(3 * 240_000, complex)
    channels = [(1453159, 1200, -25_000), (1410024, 512, 25_000), (360261, 1200, 75_000)]
    for ric, baud, offset_hz in channels:
        narrow = fsk(_bits(ric), baud, 48000).view(float).reshape(-1, 2)
        wide = detune(
            soxr.resample(narrow, 48000, rate_hz).view(complex)[:, 0], offset_hz, rate_hz
        )
        place = total[rng.integers(rate_hz // 10, rate_hz // 2) :][: len(wide)]
        place += wide[: len(place)]
    values = add_noise(total, _EBN0_DB, rate_hz / 1200, rng).view(float)
    return np.rint(127.5 + 20 * values).clip(0, 255).astype(np.uint8).tobytes()


def _blank_digits(rng):
    return as_samples(flex_signals.audio(flex_signals.frame(0, [numeric(111114, " " * 9)])))


GENERATORS = {
    "flex_blank_digits.s16": _blank_digits,
    "pocsag_neighbour_48k.cs16": _neighbour,
    "pocsag_wander_22050.cs16": lambda rng: _impaired("wander", 10, (9501, 631422, 506039), rng),
    "pocsag_simulcast_22050.cs16": lambda rng: _impaired(
        "simulcast", 100, (1439379, 1822801, 206886), rng
    ),
    "pocsag_slip.s16": _slip,
    "pocsag_function_0.s16": _function_0,
    "pocsag_three_240k.cu8": _three_channels,
}


def write_invented(path):
    path.write_bytes(GENERATORS[path.name](np.random.default_rng(1)))
    return path
