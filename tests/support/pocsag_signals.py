"""POCSAG test signals, and a short way to decode them."""

import numpy as np

from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate, modulate_frequency
from pagetra.modes.pocsag.transmitter import Page, batch_words, levels, transmission_bits
from pagetra_firmware.protocols import open_receiver

RATE_HZ = 22050
PIN_RATE_HZ = 76800
BAUDS = (512, 1200, 2400)
# Long runs of equal bits, which are what droop and clock drift feed on.
HARD_PAGES = (
    Page(8, "The quick brown fox jumps over the lazy dog @@@@@@ 0123456789 ~~~~~~"),
    Page(1234567, "0000000000 12345-678", 0, "numeric"),
    Page(2097151, function=1),
    Page(1048576, "Last one"),
)


def random_pages(rng):
    return [
        Page(int(ric), bytes(rng.integers(32, 123, rng.choice([0, 5, 20, 60]), np.uint8)).decode())
        for ric in rng.integers(8, 2_000_000, rng.integers(2, 6))
    ]


def audio_of(words, baud=1200, preamble_bits=576, rate_hz=RATE_HZ):
    """Clean square audio between -1 and 1."""
    return levels(transmission_bits(words, preamble_bits), baud, rate_hz)


def page_audio(pages, baud=1200, **options):
    return audio_of(batch_words(pages), baud, **options)


def on_air(audio, baud, ebn0_db, deviation_hz=4500, offset_hz=0, seed=1, gap_s=0.3):
    """I/Q of clean audio, with noise throughout and the carrier off before and after."""
    signal = detune(modulate_frequency(audio * deviation_hz, RATE_HZ), offset_hz, RATE_HZ)
    signal = np.pad(signal, int(gap_s * RATE_HZ))
    return add_noise(signal, ebn0_db, RATE_HZ / baud, np.random.default_rng(seed))


def through_fm_receiver(signal, bandwidth_hz=15000):
    return discriminate(signal, bandwidth_hz, RATE_HZ)


def decode(signal, source=None, rate_hz=RATE_HZ, **options):
    """The page events in bytes, or in an array of audio or I/Q."""
    if not isinstance(signal, bytes):
        source = "iq" if np.iscomplexobj(signal) else "audio"
        signal = as_samples(signal)
    receiver = open_receiver("pocsag", source, rate_hz, options)
    return [*receiver.feed(signal), *receiver.flush()][:-1]


def ticks_of(bits, baud):
    return np.packbits(np.repeat(bits ^ 1, PIN_RATE_HZ // baud)).tobytes()


def decode_bits(bits, baud=1200, **options):
    return decode(ticks_of(bits, baud), "pin", PIN_RATE_HZ, **options)


def never_sent(events, pages):
    """Undamaged pages to a RIC that none of `pages` has."""
    return [e for e in events if not e["damaged"] and e["ric"] not in {page.ric for page in pages}]


def heard(events):
    return [(e["ric"], e["function"], e["text"], e["damaged"]) for e in events]


def whole(pages):
    """What `heard` gives when these pages arrive undamaged."""
    return [(page.ric, page.function, page.text, False) for page in pages]
