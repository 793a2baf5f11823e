from types import SimpleNamespace

from pagetra_firmware.system import steady_time

PERIOD = 1 << 30


def test_it_counts_on_through_wraps_of_the_ticks(monkeypatch):
    moments_ms = range(1000, 4 * PERIOD, PERIOD // 3)
    ticks = (moment_ms % PERIOD for moment_ms in moments_ms)
    board_time = SimpleNamespace(
        ticks_ms=ticks.__next__,
        ticks_diff=lambda later, earlier: (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2,
    )
    monkeypatch.setattr(steady_time, "_time", board_time)
    clock = steady_time.SteadyTime()
    assert [1000 + clock.now_ms() for _ in moments_ms] == list(moments_ms)
