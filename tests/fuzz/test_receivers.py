"""Whole receivers on spoiled signals, which reach the kernels' deep paths."""

import json

import pytest

from fuzz.signals import SIGNALS, TEXT
from pagetra_firmware.protocols import PROTOCOLS, open_receiver


def hear(signal, pieces):
    receiver = open_receiver(signal.mode, signal.source, signal.rate_hz, signal.options)
    return [event for piece in pieces for event in receiver.feed(piece)] + list(receiver.flush())


def test_every_mode_has_a_signal():
    assert {signal.mode for signal in SIGNALS} == set(PROTOCOLS)


@pytest.mark.parametrize("signal", SIGNALS, ids=str)
def test_the_clean_signal_is_received(signal):
    assert TEXT in [event.get("text") for event in hear(signal, [signal.clean()])]


@pytest.mark.parametrize("signal", SIGNALS, ids=str)
def test_a_spoiled_signal_gives_the_same_events_however_it_is_cut(rounds, signal):
    for rng in rounds(3):
        samples, size = signal.spoiled(rng), signal.sample_bytes * rng.randrange(50, 3000)
        events = hear(signal, [samples])
        assert events[-1]["type"] == "summary"
        assert json.loads(json.dumps(events, ensure_ascii=False).encode()) == events
        pieces = [samples[start : start + size] for start in range(0, len(samples), size)]
        assert hear(signal, pieces) == events
