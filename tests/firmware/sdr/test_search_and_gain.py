"""When the tuner moves on, and when it changes the gain."""

import pytest

from pagetra_firmware.sdr.gain import GainControl
from pagetra_firmware.sdr.search import Search

STEP_MS = 60


def run(search, duration_s, cells=(), levels=None):
    """How long it stayed on each channel in turn."""
    stays = [[search.frequency_hz, 0]]
    for _ in range(1000 * duration_s // STEP_MS):
        stays[-1][1] += STEP_MS
        is_heard = search.frequency_hz in cells and stays[-1][1] > 1020
        if search.step(STEP_MS, is_heard, (levels or {}).get(search.frequency_hz, -700)):
            stays.append([search.frequency_hz, 0])
    return stays


def test_empty_channels_are_skipped_and_it_stays_with_a_cell():
    search = Search([[100, 190, 10], [500, 500, 1]])
    stays = run(search, 60, cells=[500], levels={130: -500, 500: -650})
    assert [hertz for hertz, _ in stays] == [*range(100, 200, 10), 500]
    assert [hertz for hertz, stay_ms in stays if stay_ms > STEP_MS] == [100, 130, 500]
    assert search.has_signal


def test_a_cell_that_does_not_stand_out_is_found_in_the_second_round():
    stays = run(Search([[100, 130, 10]]), 20, cells=[120])
    assert [hertz for hertz, _ in stays] == [100, 110, 120, 130, 100, 110, 120]


def test_it_waits_ten_seconds_for_a_cell_that_has_gone():
    search = Search([[100, 110, 10]])
    run(search, 5, cells=[100])
    assert 9900 < run(search, 12)[0][1] < 10_100
    assert not search.has_signal


def settled_gain_db(control, peak_at_10_db, duration_s):
    changes = 0
    for _ in range(1000 * duration_s // STEP_MS):
        peak = min(32768, peak_at_10_db * 10 ** ((control.gain_db - 10) / 20))
        changes += control.step(STEP_MS, peak)
    return control.gain_db, changes


@pytest.mark.parametrize("stored_db", [-20, 10, 30])
def test_the_gain_rests_at_the_stored_one_or_12_db_below_clipping(stored_db):
    for peak in (10, 300, 2000, 25000, 30000, 10**5, 10**6, 10**9):
        control = GainControl(stored_db)
        gain_db, _ = settled_gain_db(control, peak, 10)
        assert settled_gain_db(control, peak, 10) == (gain_db, 0)
        seen = peak * 10 ** ((gain_db - 10) / 20)
        assert gain_db == -48 or seen <= 8192
        assert gain_db == stored_db or (gain_db < stored_db and seen > 2600)


def test_the_gain_comes_back_after_a_strong_signal():
    control = GainControl(10)
    assert settled_gain_db(control, 10**6, 1)[0] <= -22
    assert settled_gain_db(control, 2000, 8)[0] == 10
