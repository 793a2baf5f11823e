"""Multipath: independent Rayleigh taps with the classical Doppler spectrum, or a steady echo."""

import re
from dataclasses import dataclass

import numpy as np

from pagetra.channel.radio import Complex, sum_of_tones
from pagetra.errors import InputError

_LIGHT_KM_H = 1.079_252_849e9
_RAYS = 64
_DELAY_TAPS = 25
_ECHO_AMPLITUDE = 0.5**0.5  # 3 dB down

# Taps as (delay in microseconds, power in dB).
Profile = tuple[tuple[float, float], ...]
# TETRA's models for phase modulation: typical urban and hilly terrain.
TWO_TAP_PROFILES: dict[str, Profile] = {"TU": ((0, 0), (5, -22.3)), "HT": ((0, 0), (15, -8.6))}
# And for its QAM channels.
SIX_TAP_PROFILES: dict[str, Profile] = {
    "TU": ((0, -3), (0.2, 0), (0.6, -2), (1.6, -6), (2.4, -8), (5.0, -10)),
    "HT": ((0, 0), (0.2, -2), (0.4, -4), (0.6, -7), (15.0, -6), (17.2, -12)),
}


def rayleigh_gains(
    count: int, doppler_hz: float, rate_hz: float, rng: np.random.Generator
) -> Complex:
    """One tap of unit mean power: rays from all round, each with a Gaussian amplitude."""
    angles = np.pi * (np.arange(_RAYS) + rng.random()) / _RAYS
    amplitudes = rng.standard_normal(2 * _RAYS).view(np.complex128) / np.sqrt(2 * _RAYS)
    return sum_of_tones(doppler_hz / rate_hz * np.cos(angles), amplitudes, count, np.complex64)


def delay(signal: Complex, samples: float) -> Complex:
    """Delay a band-limited signal by a few samples at most."""
    if not samples:
        return signal
    lags = np.arange(_DELAY_TAPS) - _DELAY_TAPS // 2 - samples
    window = np.cos(np.pi * np.clip(lags / _DELAY_TAPS, -0.5, 0.5)) ** 2
    return np.convolve(signal, np.sinc(lags) * window, "same").astype(np.complex128)


@dataclass(frozen=True)
class Fading:
    profile: Profile
    doppler_hz: float

    def draw(self, count: int, rate_hz: float, rng: np.random.Generator) -> list[Complex]:
        """Each tap's gain at each sample. Their mean powers sum to 1."""
        powers = 10 ** (np.array([power_db for _, power_db in self.profile]) / 10)
        sizes = np.sqrt(powers / powers.sum())
        return [
            float(size) * rayleigh_gains(count, self.doppler_hz, rate_hz, rng) for size in sizes
        ]

    def apply(self, signal: Complex, rate_hz: float, gains: list[Complex]) -> Complex:
        faded = np.zeros_like(signal)
        for (delay_us, _), gain in zip(self.profile, gains, strict=True):
            faded += gain * delay(signal, delay_us * 1e-6 * rate_hz)
        return faded

    def fade(self, signal: Complex, rate_hz: float, rng: np.random.Generator) -> Complex:
        return self.apply(signal, rate_hz, self.draw(len(signal), rate_hz, rng))


@dataclass(frozen=True)
class Echo:
    """A second ray that does not fade, as from another site. A negative delay makes it early."""

    delay_us: float
    turns: float | None = None  # its phase; without one, each signal draws its own

    def fade(self, signal: Complex, rate_hz: float, rng: np.random.Generator) -> Complex:
        turns = rng.random() if self.turns is None else self.turns
        gain = _ECHO_AMPLITUDE * np.exp(2j * np.pi * turns)
        both = signal + gain * delay(signal, self.delay_us * 1e-6 * rate_hz)
        return np.asarray(both / np.hypot(1, _ECHO_AMPLITUDE))


def parse_channel(
    name: str, carrier_hz: float, profiles: dict[str, Profile] = TWO_TAP_PROFILES
) -> Fading | Echo | None:
    """Read a name such as TU50: a terrain and a speed in km/h. AWGN is no fading at all.

    ECHO28 is an echo after 28 microseconds, and ECHO-28@90 one that early, at 90 degrees.
    """
    if name.upper() == "AWGN":
        return None
    if echo := re.fullmatch(r"ECHO(-?\d{1,2})(?:@(\d{1,3}))?", name.upper(), re.ASCII):
        return Echo(int(echo[1]), int(echo[2]) / 360 if echo[2] else None)
    match = re.fullmatch(r"(TU|HT)(\d{1,3})", name.upper(), re.ASCII)
    if not match:
        raise InputError(
            f"no channel is called {name}; use AWGN, or TU or HT and km/h, as TU50, "
            "or ECHO and microseconds, as ECHO28"
        )
    return Fading(profiles[match[1]], carrier_hz * int(match[2]) / _LIGHT_KM_H)
