"""A text that may be another capcode's is marked, and one that only faded is not."""

import numpy as np
import pytest

from pagetra.modes.flex.frames import SPEEDS
from pagetra_firmware.flex.frames import Frame
from support import flex_faults as faults
from support.lengths import brief_and_full

EVERY_SOURCE = tuple(faults.RATES_HZ)


@pytest.fixture
def compare(monkeypatch):
    """For each source, the right and wrong pages that come as undamaged: without the marks for
    splices, and with them. Each condition is tried `rounds` times in every mode."""

    def run(conditions, rounds, sources=EVERY_SOURCE):
        rng, counts = np.random.default_rng(1), np.zeros((len(sources), 2, 2), int)
        for make, *arguments in conditions * rounds:
            for speed in SPEEDS:
                reception = make(rng, speed, *arguments)
                for source, count in zip(sources, counts, strict=True):
                    samples = reception.samples(source)
                    with monkeypatch.context() as patch:
                        patch.setattr(Frame, "is_spliced", lambda *_: False)
                        count[0] += reception.count(source, samples)
                    count[1] += reception.count(source, samples)
        return counts

    return run


@brief_and_full("rounds", 4, 60)
def test_nine_in_ten_texts_of_another_transmitter_are_marked(compare, rounds):
    conditions = [(faults.two_transmitters, 30, 2), (faults.two_transmitters, 20, 1)]
    for (_, wrong_without), (_, wrong) in compare(conditions, rounds, ("iq", "audio")):
        assert wrong_without > 10 * rounds
        assert 10 * wrong <= wrong_without


@brief_and_full("rounds", 4, 60)
def test_after_lost_samples_iq_marks_nine_wrong_texts_in_ten_and_the_others_half(compare, rounds):
    lengths_s = (3 * faults.BLOCK_S, faults.FRAME_S)
    counts = compare([(faults.lost_samples, 20, lost_s) for lost_s in lengths_s], rounds)
    for factor, (without, (right, wrong)) in zip((10, 2, 2), counts, strict=True):
        assert without[1] > 10 * rounds
        assert (factor * wrong <= without[1], right) == (True, without[0])


@brief_and_full("rounds", 1, 15)
def test_noise_fading_and_simulcast_cost_under_one_page_in_a_thousand(compare, rounds):
    conditions = [
        (faults.steady, 8),
        *((faults.fading, 18, doppler_hz) for doppler_hz in (1, 5, 40)),
        *((faults.simulcast, 20, doppler_hz) for doppler_hz in (0, 2)),
        (faults.weaker_transmitter, 20, 6),
    ]
    for (right_without, _), (right, _) in compare(conditions, rounds):
        assert right > 0.999 * right_without > 200 * rounds
