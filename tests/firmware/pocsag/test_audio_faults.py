"""What ordinary receivers and sound cards do to audio."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from support.pocsag_signals import (
    BAUDS,
    HARD_PAGES,
    RATE_HZ,
    decode,
    heard,
    on_air,
    page_audio,
    through_fm_receiver,
    whole,
)

pytestmark = pytest.mark.parametrize("baud", BAUDS)


def received(baud, clock=1.0, preamble_bits=576):
    """A fair signal from an FM receiver, with noise before and after."""
    audio = page_audio(HARD_PAGES, baud * clock, preamble_bits=preamble_bits)
    return through_fm_receiver(on_air(audio, 1200, 24, offset_hz=400))


def filtered(audio, kind, corner_hz, order=1):
    return lfilter(*butter(order, corner_hz, kind, fs=RATE_HZ), audio)


@pytest.mark.parametrize(
    ("corner_hz", "order"),
    [*((hz, order) for hz in (5, 20, 50, 100) for order in (1, 2)), (300, 1)],
)
def test_ac_coupling(baud, corner_hz, order):
    audio = filtered(received(baud), "highpass", corner_hz, order)
    assert heard(decode(audio)) == whole(HARD_PAGES)


def test_a_steep_voice_filter_is_too_much_but_makes_nothing_wrong(baud):
    pages = heard(decode(filtered(received(baud), "highpass", 300, 2)))
    assert all(page[3] or page in whole(HARD_PAGES) for page in pages)


@pytest.mark.parametrize("time_constant_us", [50, 75, 300, 530, 750])
def test_de_emphasis(baud, time_constant_us):
    audio = filtered(received(baud), "lowpass", 1e6 / (2 * np.pi * time_constant_us))
    assert heard(decode(audio)) == whole(HARD_PAGES)


@pytest.mark.parametrize("corner_hz", [30, 300])
def test_a_loudspeaker_output(baud, corner_hz):
    audio = filtered(filtered(received(baud), "lowpass", 300), "highpass", corner_hz)
    assert heard(decode(filtered(audio, "lowpass", 3000, 4))) == whole(HARD_PAGES)


@pytest.mark.parametrize("corner_hz", [None, 20])
def test_clipping(baud, corner_hz):
    audio = filtered(received(baud), "highpass", corner_hz) if corner_hz else received(baud)
    assert heard(decode(np.clip(audio, -500, 800))) == whole(HARD_PAGES)


@pytest.mark.parametrize("size", [1, 3, 32767])
def test_any_level(baud, size):
    samples = np.rint(page_audio(HARD_PAGES, baud) * size).astype("<i2")
    assert heard(decode(samples.tobytes(), "audio")) == whole(HARD_PAGES)


@pytest.mark.parametrize("preamble_bits", [0, 576])
@pytest.mark.parametrize("clock", [0.98, 0.99, 1.01, 1.02])
def test_a_clock_that_is_off(baud, clock, preamble_bits):
    assert heard(decode(received(baud, clock, preamble_bits))) == whole(HARD_PAGES)


@pytest.mark.parametrize("clock", [0.99, 1.01])
def test_a_clock_that_is_off_in_a_weak_signal(baud, clock):
    signal = on_air(page_audio(HARD_PAGES, baud * clock), baud, 10)
    assert heard(decode(signal)) == whole(HARD_PAGES)


def test_level_and_dc_that_wander(baud):
    audio = received(baud)
    seconds = np.arange(len(audio)) / RATE_HZ
    audio = audio * (1 + 0.6 * np.sin(5 * seconds)) + 2500 * np.sin(4 * seconds)
    assert heard(decode(audio)) == whole(HARD_PAGES)


def test_mains_hum(baud):
    audio = received(baud)
    hum = 2500 * np.sin(2 * np.pi * 50 / RATE_HZ * np.arange(len(audio)))
    assert heard(decode(audio + hum)) == whole(HARD_PAGES)


@pytest.mark.parametrize("rate_hz", [8000, 11025, 32000, 44100, 48000, 96000])
def test_any_sample_rate(baud, rate_hz):
    audio = page_audio(HARD_PAGES, baud, rate_hz=rate_hz)
    assert heard(decode(audio, rate_hz=rate_hz)) == whole(HARD_PAGES)
