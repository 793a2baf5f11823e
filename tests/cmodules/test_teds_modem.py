from itertools import pairwise

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.link import Link, as_samples
from pagetra.modes.teds.encoding import transmit
from pagetra.modes.teds.request import Request
from pagetra_firmware.protocols import open_receiver
from pagetra_firmware.teds.formats import BANDS
from support.events import texts


def events_in(bandwidth, pieces):
    receiver = open_receiver(
        "teds", "iq", BANDS[bandwidth][1], {"bandwidth": bandwidth, "blocks": True}
    )
    return [*(event for piece in pieces for event in receiver.feed(piece)), *receiver.flush()]


@pytest.mark.parametrize("bandwidth", BANDS)
def test_the_layout_has_the_fact_sheets_counts(bandwidth):
    rows, _, payload_symbols = BANDS[bandwidth]
    cells = np.zeros(34 * rows, np.uint8)
    kernels.teds_layout(cells, bytearray(24), bytearray(10))
    assert list(np.bincount(cells & 3)) == [payload_symbols, 32, rows * 9 // 2]
    assert not (np.count_nonzero(cells.reshape(34, rows) == 0, axis=1) % 2).any()  # whole pairs
    assert [kernels.teds_interleaver_step(bits) for bits in (16, 408)] == [5, 23]


def test_the_antennas_change_places_between_pilot_times():
    cells = np.zeros((34, 16), np.uint8)
    kernels.teds_layout(cells.ravel(), bytearray(24), bytearray(10))
    pilots = cells[2:][cells[2:] & 3 == 2].reshape(-1, 8)
    is_second = pilots & 4 > 0
    assert (is_second[1:] != is_second[:-1]).all()
    assert (is_second[:, 1:] != is_second[:, :-1]).all()


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize("bandwidth", BANDS)
def test_cutting_the_input_changes_nothing(bandwidth, antennas):
    rng = np.random.default_rng(bandwidth)
    sent = transmit(Request(texts=("a", "b"), bandwidth=bandwidth, antennas=antennas))
    samples = as_samples(np.pad(Link(20, 90, "HT200").carry(sent, rng), 999))
    cuts = [0, *sorted(4 * rng.integers(0, len(samples) // 4, 200)), len(samples)]
    whole = events_in(bandwidth, [samples])
    assert texts(whole) == ["a", "b"]
    assert events_in(bandwidth, [samples[start:end] for start, end in pairwise(cuts)]) == whole


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize("bandwidth", [25, 150])
@pytest.mark.parametrize("peak", [150, 60000])
def test_any_level_and_then_anything_at_all(bandwidth, antennas, peak):
    rng = np.random.default_rng(1)
    clean = sum(
        transmit(Request(texts=("a",), bandwidth=bandwidth, antennas=antennas)).antennas
    ).view(float)
    tone = np.exp(2j * np.pi * 1350 / BANDS[bandwidth][1] * np.arange(9000)).view(float)
    wild = np.concatenate(
        [1e6 * tone, rng.choice([-1e6, 1e6], 9000), np.full(9000, -1e6), np.zeros(9000)]
    )
    values = np.concatenate([clean * peak / abs(clean).max(), wild]).clip(-32768, 32767)
    assert texts(events_in(bandwidth, [values.astype("<i2").tobytes()])) == ["a"]
