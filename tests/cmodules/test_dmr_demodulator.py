from itertools import pairwise

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.dmr.encoding import carrier_bits
from pagetra.modes.dmr.request import Request
from pagetra_firmware.dmr.receiver import INPUTS
from pagetra_firmware.protocols import open_receiver
from support.dmr_signals import audio_of, on_air, through_fm_receiver
from support.events import of_type, texts

BITS = carrier_bits(Request(texts=("Hello",), is_confirmed=True))


def events_in(source, rate_hz, pieces):
    receiver = open_receiver("dmr", source, rate_hz, {"blocks": True})
    return [*(event for piece in pieces for event in receiver.feed(piece)), *receiver.flush()]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("source", "rate_hz"), INPUTS)
def test_cutting_the_input_changes_nothing(source, rate_hz, seed):
    signal = on_air(BITS, 17, 500, seed)
    if source == "bits":
        samples, width = np.pad(BITS, (seed, 0)).tobytes(), 1
    elif source == "iq":
        samples, width = as_samples(signal[::2]), 4
    else:
        samples, width = as_samples(through_fm_receiver(signal)[:: 48000 // rate_hz]), 2
    cuts = width * np.random.default_rng(seed).integers(0, len(samples) // width, 500)
    pieces = [samples[start:end] for start, end in pairwise([0, *sorted(cuts), len(samples)])]
    whole = events_in(source, rate_hz, [samples])
    assert texts(whole) == ["Hello"]
    assert len(of_type(whole, "block")) == len(BITS) // 288
    assert events_in(source, rate_hz, pieces) == whole


@pytest.mark.parametrize("peak", [12, 32767])
def test_any_level_and_full_scale_noise(peak):
    audio = audio_of(BITS)
    wild = np.random.default_rng(1).choice([-32768, 32767], 20000).repeat(5)
    samples = np.concatenate(
        [wild, np.zeros(20000), np.rint(audio * peak / abs(audio).max())]
    ).astype("<i2")
    assert texts(events_in("audio", 48000, [samples.tobytes()])) == ["Hello"]
    assert not texts(events_in("iq", 24000, [wild.astype("<i2").tobytes()]))
