"""Bits during which the carrier is gone, or the audio is muted, are erased and then filled in."""

import numpy as np
import pytest

from pagetra.channel.radio import add_noise, modulate_frequency
from pagetra.modes.pocsag.transmitter import Page
from support.lengths import brief_and_full
from support.pocsag_signals import RATE_HZ, decode, heard, page_audio, through_fm_receiver, whole

PREAMBLE_BITS = 96
TEXT_BITS = 7 * 32


def outcomes(count, source, baud, silent_bits):
    """How many of that many strong pages arrive whole, and how many wrong but unmarked."""
    rng, bit_samples = np.random.default_rng(1), RATE_HZ / baud
    right = wrong = 0
    for _ in range(count):
        text = bytes(rng.integers(33, 123, 20, np.uint8)).decode()
        page = Page(8 * int(rng.integers(1, 250_000)), text)
        swing_hz = 4500 * page_audio([page], baud, preamble_bits=PREAMBLE_BITS)
        signal = modulate_frequency(swing_hz + rng.uniform(-2500, 2500), RATE_HZ)
        start_bits = PREAMBLE_BITS + 64 + rng.uniform(0, TEXT_BITS - silent_bits)
        silence = slice(*(round(bit_samples * (start_bits + n)) for n in (0, silent_bits)))
        signal[silence] *= source == "muted audio"
        signal = add_noise(signal, rng.uniform(20, 50), bit_samples, rng)
        if source != "iq":
            signal = through_fm_receiver(signal)
            signal[silence] *= source != "muted audio"
        pages = heard(decode(signal, bauds=[baud]))
        right += pages == whole([page])
        wrong += any(not one[3] and [one] != whole([page]) for one in pages)
    print(f"{right} of {count} right, {wrong} wrong")
    return right, wrong


@pytest.mark.parametrize("source", ["audio", "muted audio", "iq"])
@pytest.mark.parametrize("baud", [512, 1200, 2400])
@brief_and_full("count", 30, 300)
def test_most_pages_outlast_six_silent_bits(count, baud, source):
    right, wrong = outcomes(count, source, baud, 6)
    assert right >= 0.8 * count
    assert wrong <= count // 300


@pytest.mark.parametrize("source", ["audio", "muted audio", "iq"])
@pytest.mark.parametrize("silent_bits", [12, 30])
@brief_and_full("count", 20, 300)
def test_longer_silence_gives_few_wrong_pages_as_whole(count, silent_bits, source):
    assert outcomes(count, source, 2400, silent_bits)[1] <= 1 + count // 50


def test_a_recording_without_a_carrier_for_5_ms(invented):
    page = Page(1234560, "B2 Wohnungsbrand Hauptstrasse 5, Menschenleben in Gefahr", 1)
    assert heard(decode(invented("pocsag_dropout.s16").read_bytes(), "audio")) == whole([page])
