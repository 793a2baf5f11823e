"""Synchronisation, through the whole receiver."""

from itertools import pairwise

import numpy as np
import pytest
import soxr

from pagetra.channel.link import as_samples
from pagetra.channel.radio import white_noise
from pagetra_firmware.protocols import open_receiver
from support.events import of_type, texts
from support.tetra_signals import RATE_HZ, decode, downlink, on_air

TEXTS = ("one", "two " * 30, "three")
BURSTS = downlink(texts=TEXTS)


@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("offset_hz", [-4000, -2250, 0, 2250, 4000])
def test_one_burst_is_enough_to_lock(offset_hz, is_mirrored):
    for seed in range(10):
        signal = on_air(BURSTS[1:2], 7, offset_hz, seed, delay=seed / 10)
        (cell,) = of_type(decode(signal.conj() if is_mirrored else signal), "cell")
        assert (cell["mnc"], cell["downlink_hz"], cell["inverted"]) == (9999, 400e6, is_mirrored)


@pytest.mark.parametrize("ppm", [-100, 100])
def test_a_clock_that_is_off(ppm):
    signal = on_air(BURSTS * 3, 6, 4000)
    pairs = soxr.resample(signal.view(float).reshape(-1, 2), RATE_HZ, RATE_HZ * (1 + ppm / 1e6))
    events = decode(np.ascontiguousarray(pairs).view(complex).ravel())
    assert texts(events) == list(TEXTS * 3)
    assert events[-1]["blocks_failed"] == 0


def test_quality_tells_level_frequency_and_errors():
    signal = on_air(BURSTS * 2, 4, -1234)
    samples = np.frombuffer(as_samples(signal), "<i2") / 32768
    quality = of_type(decode(signal), "quality")[-1]
    assert quality["offset_hz"] == pytest.approx(-1234, abs=15)
    assert quality["level_db_tenths"] / 10 == pytest.approx(
        10 * np.log10(2 * np.mean(samples**2)), abs=0.5
    )
    assert 20_000 < quality["ber_ppm"] < 40_000  # coherent DQPSK in theory: 25000
    assert quality["bler_ppm"] < 50_000


@pytest.mark.parametrize("size", [4, 32767])
def test_any_level(size):
    values = on_air(BURSTS).view(float)
    samples = np.rint(values * size / np.abs(values).max() * 3).clip(-32768, 32767).astype("<i2")
    assert texts(open_receiver("tetra", "iq", RATE_HZ, {}).feed(samples.tobytes())) == list(TEXTS)


@pytest.mark.parametrize("source", ["iq", "bits"])
@pytest.mark.parametrize("seed", range(4))
def test_cutting_the_input_changes_nothing(source, seed):
    rng = np.random.default_rng(seed)
    if source == "iq":
        parts = [
            on_air(BURSTS, 6, 900, seed, "TU50"),
            white_noise(3000, 1, rng),
            on_air(BURSTS[:30], 5),
        ]
        samples, width = as_samples(np.concatenate(parts)), 4
    else:
        samples, width = np.concatenate([*BURSTS[:40], [1], *BURSTS]).astype(np.uint8).tobytes(), 1
    cuts = [0, *sorted(width * rng.integers(0, len(samples) // width, 300)), len(samples)]

    def events(pieces):
        receiver = open_receiver("tetra", source, RATE_HZ, {"blocks": True})
        return [*(event for piece in pieces for event in receiver.feed(piece)), *receiver.flush()]

    assert len(events([samples])) > 200
    assert events(samples[start:end] for start, end in pairwise(cuts)) == events([samples])
