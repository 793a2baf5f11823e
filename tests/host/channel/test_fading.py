import numpy as np
import pytest
from scipy.special import j0

from pagetra.channel.fading import SIX_TAP_PROFILES, delay, parse_channel, rayleigh_gains

DOPPLER_HZ, RATE_HZ = 50, 10_000


@pytest.fixture(scope="module")
def taps():
    rng = np.random.default_rng(1)
    return np.array([rayleigh_gains(RATE_HZ, DOPPLER_HZ, RATE_HZ, rng) for _ in range(400)])


def test_autocorrelation_is_the_bessel_function(taps):
    for lag in range(0, 600, 25):
        measured = np.mean(taps[:, lag:] * taps[:, : RATE_HZ - lag].conj())
        assert measured == pytest.approx(j0(2 * np.pi * DOPPLER_HZ * lag / RATE_HZ), abs=0.025)


@pytest.mark.parametrize("level_db", [-20, -10, -3, 0, 5])
def test_level_crossings_and_time_below_follow_theory(taps, level_db):
    ratio = 10 ** (level_db / 20)
    is_below = abs(taps) < ratio
    crossings_a_second = (is_below[:, :-1] & ~is_below[:, 1:]).sum() / len(taps)
    expected = np.sqrt(2 * np.pi) * DOPPLER_HZ * ratio * np.exp(-(ratio**2))
    assert crossings_a_second == pytest.approx(expected, rel=0.06)
    assert is_below.mean() == pytest.approx(1 - np.exp(-(ratio**2)), rel=0.06)


def test_taps_are_independent_and_share_the_power():
    fading = parse_channel("ht200", 400e6, SIX_TAP_PROFILES)
    assert fading.doppler_hz == pytest.approx(74.1, abs=0.05)
    rng = np.random.default_rng(1)
    gains = np.hstack([fading.draw(500, 1000, rng) for _ in range(300)])
    powers = 10 ** (np.array([0, -2, -4, -7, -6, -12]) / 10)
    assert gains @ gains.conj().T / gains.shape[1] == pytest.approx(
        np.diag(powers / powers.sum()), abs=0.015
    )


def test_a_fractional_delay_turns_each_frequency_by_its_share():
    for turns in (-0.36, 0.1, 0.25):
        tone = np.exp(2j * np.pi * turns * np.arange(100))
        assert delay(tone, 1.49)[50] / tone[50] == pytest.approx(
            np.exp(-2j * np.pi * turns * 1.49), abs=0.01
        )
