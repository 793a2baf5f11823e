"""DMR test signals, and a short way to decode them."""

import json

import numpy as np

from pagetra.channel.bit_arrays import unpacked
from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate
from pagetra.modes.dmr.bursts import (
    IDLE,
    base_station_bits,
    burst,
    frequency_of,
    levels_of,
    modulate,
)
from pagetra_firmware.protocols import open_receiver

RATE_HZ = 48000


def items(shared_data, name):
    return json.loads((shared_data / "dmr" / f"{name}.json").read_text())["items"]


def from_hex(text):
    return unpacked(bytes.fromhex(text))


def in_slot_1(bursts):
    return base_station_bits((one, burst(*IDLE, 1)) for one in bursts)


def audio_of(bits):
    return frequency_of(levels_of(bits))


def on_air(bits, ebn0_db, offset_hz=0, seed=1, is_on=None):
    """I/Q with noise before and after. `is_on` may key the carrier, a value a sample."""
    signal = detune(modulate(bits), offset_hz, RATE_HZ)
    signal = np.pad(signal * (1 if is_on is None else is_on(np.arange(len(signal)))), 3000)
    return add_noise(signal, ebn0_db, RATE_HZ / 9600, np.random.default_rng(seed))


def through_fm_receiver(signal):
    return discriminate(signal, 12500, RATE_HZ)


def decode(signal, **options):
    """All the events in an array of bits, or of audio at 48000 samples/s."""
    if signal.dtype == np.uint8:
        receiver, samples = open_receiver("dmr", "bits", 9600, options), signal.tobytes()
    else:
        receiver, samples = open_receiver("dmr", "audio", RATE_HZ, options), as_samples(signal)
    return [*receiver.feed(samples), *receiver.flush()]
