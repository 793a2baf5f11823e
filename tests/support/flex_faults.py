"""Seeded FLEX receptions in which a text can reach the wrong capcode, and harmless ones like them.

All texts have one length. That is the worst case, since every frame then has the same layout.
"""

from dataclasses import dataclass

import numpy as np
import soxr

from pagetra.channel.fading import delay, rayleigh_gains
from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate
from pagetra.modes.flex.frames import SPEEDS, Phase, frame_levels, fsk
from pagetra.modes.flex.words import alpha
from pagetra_firmware.protocols import open_receiver

RATES_HZ = {"iq": 24000, "audio": 24000, "pin": 76800}
BLOCK_S = 0.16
FRAME_S = 1.875
_RATE_HZ = RATES_HZ["iq"]
_LEAD = np.resize([3, 3, -3, -3], 320)
_FIRST_BLOCK_S = 0.215  # with the lead
_CHARACTERS = 30  # Two such texts fill three blocks, and six a frame.


@dataclass
class Reception:
    signal: np.ndarray
    sent: set

    def samples(self, source):
        if source == "iq":
            return as_samples(self.signal)
        audio = discriminate(self.signal, 15000, _RATE_HZ)
        if source == "audio":
            return as_samples(audio)
        return np.packbits(soxr.resample(audio, _RATE_HZ, RATES_HZ["pin"]) > 0).tobytes()

    def count(self, source, samples):
        """How many of the pages that come as undamaged are right, and how many wrong."""
        receiver = open_receiver("flex", source, RATES_HZ[source], {})
        events = [*receiver.feed(samples), *receiver.flush()]
        heard = {(e["ric"], e["text"]) for e in events if e.get("damaged") is False}
        return np.array([len(heard & self.sent), len(heard - self.sent)])


def _transmitter(rng, speed, frames, pages_a_phase=6):
    levels, sent = [_LEAD], set()
    for number in range(frames):
        phases = []
        for _ in range(SPEEDS[speed].phase_count):
            codes = rng.integers(ord("0"), ord("z"), (pages_a_phase, _CHARACTERS), np.uint8)
            pages = [(int(rng.integers(1, 1_900_000)), one.tobytes().decode()) for one in codes]
            phases.append(Phase([entry for page in pages for entry in alpha(*page)]).words())
            sent.update(pages)
        levels.append(frame_levels(SPEEDS[speed], number, phases))
    return fsk(np.concatenate([*levels, _LEAD]), _RATE_HZ), sent


def _faded(rng, signal, doppler_hz):
    return signal * rayleigh_gains(len(signal), doppler_hz, _RATE_HZ, rng)


def _from_another_site(rng, signal, most_hz, most_us):
    late = delay(signal, rng.uniform(-most_us, most_us) * 1e-6 * _RATE_HZ)
    return detune(late, rng.uniform(-most_hz, most_hz), _RATE_HZ)


def _received(rng, signal, sent, speed, ebn0_db):
    signal = detune(signal, rng.uniform(-500, 500), _RATE_HZ)
    return Reception(add_noise(signal, ebn0_db, _RATE_HZ / SPEEDS[speed].bit_rate, rng), sent)


def steady(rng, speed, ebn0_db, frames=2):
    return _received(rng, *_transmitter(rng, speed, frames), speed, ebn0_db)


def fading(rng, speed, ebn0_db, doppler_hz, frames=2):
    signal, sent = _transmitter(rng, speed, frames)
    return _received(rng, _faded(rng, signal, doppler_hz), sent, speed, ebn0_db)


def simulcast(rng, speed, ebn0_db, doppler_hz, frames=2):
    """Two sites send the same. Without fading they are 1 dB apart, and only beat."""
    signal, sent = _transmitter(rng, speed, frames)
    sites = [signal, _from_another_site(rng, signal, 50, 100)]
    sites = [_faded(rng, one, doppler_hz) for one in sites] if doppler_hz else sites
    return _received(rng, 0.75 * sites[0] + 0.67 * sites[1], sent, speed, ebn0_db)


def two_transmitters(rng, speed, ebn0_db, doppler_hz, frames=2):
    """They keep the same time, as all FLEX transmitters do, but send different pages."""
    (one, sent), (other, also_sent) = (_transmitter(rng, speed, frames) for _ in range(2))
    other = _from_another_site(rng, other, 200, 50)
    both = (_faded(rng, one, doppler_hz) + _faded(rng, other, doppler_hz)) / np.sqrt(2)
    return _received(rng, both, sent | also_sent, speed, ebn0_db)


def weaker_transmitter(rng, speed, ebn0_db, below_db, frames=2):
    """It sends other pages, but never takes over."""
    (one, sent), (other, _) = (_transmitter(rng, speed, frames) for _ in range(2))
    other = _from_another_site(rng, other, 200, 50) * 10 ** (-below_db / 20)
    return _received(rng, one + other, sent, speed, ebn0_db)


def lost_samples(rng, speed, ebn0_db, lost_s=3 * BLOCK_S, pages_a_phase=6, frames=2):
    """The first frame loses samples after its addresses. With the length of two texts, or of a
    frame, later texts take the places of earlier ones, if the length is right to half a symbol."""
    whole = _received(rng, *_transmitter(rng, speed, frames, pages_a_phase), speed, ebn0_db)
    first = round((_FIRST_BLOCK_S + rng.uniform(1, pages_a_phase) * BLOCK_S) * _RATE_HZ)
    jump_s = rng.uniform(-0.5, 0.5) / SPEEDS[speed].symbol_rate
    count = round((lost_s + jump_s) * _RATE_HZ)
    return Reception(np.delete(whole.signal, slice(first, first + count)), whole.sent)
