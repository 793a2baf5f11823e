"""The channel filter, measured with tones that have been through the SX1255's decimator."""

import numpy as np
import pytest

from pagetra_firmware.protocols import PROTOCOLS, capture_rates_hz, channel_edges_hz
from pagetra_firmware.sdr.resampler import Resampler, grains_a_second

RING_FRAMES = 8192
MODES = [mode for mode in PROTOCOLS if "iq" in capture_rates_hz(mode)]
CASES = [(mode, frames_hz) for mode in MODES for frames_hz in (62500, 75000)]


def resampled(mode, frames_hz, signal, grains_a_read=3):
    rate_hz = capture_rates_hz(mode)["iq"]
    resampler = Resampler(frames_hz, rate_hz, channel_edges_hz(mode))
    frames = np.rint(np.stack([signal.imag, signal.real], 1)).astype("<i2").view("<u4")[:, 0]
    per_read = [
        grains_a_read * hertz // grains_a_second(rate_hz) for hertz in (frames_hz, rate_hz)
    ]
    ring, blocks = np.zeros(RING_FRAMES, "<u4"), []
    for first in range(0, len(frames) - per_read[0] + 1, per_read[0]):
        places = np.arange(first, first + per_read[0])
        ring[places % RING_FRAMES] = frames[places]
        blocks.append(np.zeros(2 * per_read[1], "<i2"))
        resampler.run(ring, first, blocks[-1])
    return np.concatenate(blocks).astype(float).view(complex), rate_hz, resampler


def response_db(mode, frames_hz, tone_hz):
    """Of the tone itself, and of all else."""
    droop = np.sinc(tone_hz / frames_hz) ** 7
    tone = 20000 * droop * np.exp(2j * np.pi * tone_hz / frames_hz * np.arange(frames_hz // 2))
    output, rate_hz, _ = resampled(mode, frames_hz, tone + (3000 - 1000j))
    output = output[-rate_hz // 10 :] / 20000
    wave = np.exp(2j * np.pi * tone_hz / rate_hz * np.arange(len(output)))
    gain = np.mean(output * wave.conj())
    return 20 * np.log10(abs(gain) + 1e-9), 20 * np.log10(
        np.sqrt(np.mean(abs(output - gain * wave) ** 2))
    )


@pytest.mark.parametrize(("mode", "frames_hz"), CASES)
def test_the_passband_is_flat_and_free_of_dc(mode, frames_hz):
    for tone_hz in np.linspace(-1, 1, 8) * channel_edges_hz(mode)[0] // 10 * 10:
        gain_db, rest_db = response_db(mode, frames_hz, tone_hz)
        assert (abs(gain_db) < 0.35, rest_db < -50) == (True, True), (tone_hz, gain_db, rest_db)


@pytest.mark.parametrize(("mode", "frames_hz"), CASES)
def test_the_stop_band(mode, frames_hz):
    for tone_hz in np.linspace(channel_edges_hz(mode)[1], frames_hz / 2, 12) // 10 * 10:
        assert max(response_db(mode, frames_hz, tone_hz)) < -47, tone_hz


def test_the_size_of_reads_changes_nothing():
    noise = np.random.default_rng(1).normal(0, 5000, 2 * 30000).view(complex)
    few, many = (resampled("tetra", 62500, noise, grains)[0] for grains in (1, 10))
    assert np.array_equal(few, many)


def test_the_peak_is_the_radios_and_the_level_the_channels():
    times_s = np.arange(30000) / 75000
    wanted, other = (
        328 * np.exp(2j * np.pi * 2000 * times_s),
        9000 * np.exp(2j * np.pi * 26010 * times_s),
    )
    resampler = resampled("tetra", 75000, wanted + other)[2]
    peak, level_db_tenths = resampler.take_levels()
    assert (9000 < peak < 9330, abs(level_db_tenths + 400) < 5) == (True, True)
    assert resampler.take_levels()[0] == 0
