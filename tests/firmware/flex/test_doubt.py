"""Near the limit, pages that pass their checks are seldom marked, and those unmarked are right."""

from collections import Counter

import numpy as np
import pytest

from pagetra_firmware.protocols import open_receiver
from support import flex_faults as faults
from support.flex_signals import briefly

# Where about four pages in five arrive.
LIMITS_DB = {
    "iq": {"1600/2": 7.3, "3200/2": 7.3, "3200/4": 4.7, "6400/4": 4.6},
    "audio": {"1600/2": 8.7, "3200/2": 7.8, "3200/4": 5.7, "6400/4": 5.0},
}


def count_pages(rounds):
    rng, counts = np.random.default_rng(1), Counter()
    for source, limits_db in list(LIMITS_DB.items()) * rounds:
        for speed, ebn0_db in limits_db.items():
            reception = faults.steady(rng, speed, ebn0_db)
            receiver = open_receiver("flex", source, faults.RATES_HZ[source], {})
            events = [*receiver.feed(reception.samples(source)), *receiver.flush()]
            counts["sent"] += len(reception.sent)
            for capcode, text, is_damaged in briefly(events):
                is_right = (capcode, text) in reception.sent
                counts["marked " * is_damaged + ("right" if is_right else "wrong")] += 1
    return counts


def test_under_one_right_page_in_eight_is_marked():
    counts = count_pages(5)
    assert counts["right"] > 0.7 * counts["sent"]
    assert counts["marked right"] < (counts["right"] + counts["marked right"]) / 8


@pytest.mark.soak
def test_under_one_unmarked_page_in_a_thousand_is_wrong():
    counts = count_pages(150)
    assert counts["wrong"] < counts["right"] / 1000
