"""The shipped Pico image in the RP2040 emulator, with signals on its ADC pins."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from pagetra.modes.dmr.encoding import carrier_bits
from pagetra.modes.dmr.request import Request
from pagetra.modes.pocsag.transmitter import Page, batch_words, levels, transmission_bits
from pagetra_firmware.protocols import open_receiver
from pagetra_kernels import adc_iq_convert, adc_iq_open
from support import dmr_signals, tetra_signals
from support.events import of_type, texts
from support.pico_bench import Bench

OVERSAMPLING = 16


@pytest.fixture
def bench(require_firmware):
    return Bench(require_firmware("pico/pagetra.uf2"))


def events_up_to(bench, last_type, limit_s):
    events = []
    bench.run_until(
        lambda: events.extend(bench.client.take_events()) or of_type(events, last_type), limit_s
    )
    stamps = ("board", "sequence", "uptime_ms")  # which only a board on air adds
    return [{name: event[name] for name in event if name not in stamps} for event in events]


def as_audio(conversions):
    return ((np.array(conversions) - 2048) * 16).astype("<i2").tobytes()


def as_iq(conversions):
    ring = np.array(conversions[: len(conversions) // 2 * 2], "<u2")
    samples = bytearray(ring.nbytes)
    adc_iq_convert(adc_iq_open(), ring, 0, samples)
    return samples


def test_pocsag_from_audio(bench):
    bits = transmission_bits(batch_words([Page(8, "ADC")]), preamble_bits=96)
    bench.drive_adc([600 * levels(bits, 2400, 19200) - 150], 19200)
    bench.client.request("settings", changes={"front_end": "adc", "bauds": [2400]})
    event = bench.next_event(0.4)
    assert (event["text"], event["inverted"]) == ("ADC", False)


def test_dmr_from_audio(bench):
    audio = dmr_signals.audio_of(carrier_bits(Request(texts=("Pin",), code_rate="1")))
    audio = audio[round(0.17 * dmr_signals.RATE_HZ) :]  # without the idle frames
    conversions = bench.drive_adc([900 * audio / abs(audio).max() + 100], dmr_signals.RATE_HZ)
    bench.client.request("settings", changes={"mode": "dmr", "front_end": "adc"})
    events = events_up_to(bench, "message", 0.8)
    assert texts(events) == ["Pin"]
    assert events == open_receiver("dmr", "audio", 24000, {}).feed(as_audio(conversions))


def test_tetra_from_biased_iq_with_the_adcs_own_skew(bench):
    bursts = tetra_signals.downlink(texts=("Pins",), payload=bytes(range(36)), mcc=262)[:12]
    signal = tetra_signals.on_air(bursts, ebn0_db=15, offset_hz=3000)
    wave = resample_poly(900 * signal / abs(signal).max(), OVERSAMPLING, 1) + (310 - 220j)
    conversions = bench.drive_adc([wave.real, wave.imag], OVERSAMPLING * 36000)
    bench.client.request("settings", changes={"mode": "tetra", "front_end": "iq", "slot": 2})
    events = events_up_to(bench, "traffic", 0.4)

    assert of_type(events, "cell")[0]["mcc"] == 262
    assert texts(events) == ["Pins"]
    assert (events[-1]["data"], events[-1]["corrected"]) == (bytes(range(36)).hex().upper(), 0)
    desktop = open_receiver("tetra", "iq", 36000, {"slot": 2}).feed(as_iq(conversions))
    assert events == desktop
    assert bench.client.request("status")["overruns"] == 0
    assert 48e6 / bench.pico.mcu.adc.divider == pytest.approx(72000, rel=2e-6)
