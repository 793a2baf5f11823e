"""A receiver with nothing to report allocates nothing, however long it has been running."""

import numpy as np
import pytest

from pagetra.modes.flex.words import alpha
from pagetra.modes.pocsag.transmitter import Page, batch_words, transmission_bits
from pagetra_firmware.protocols import open_receiver
from support import flex_signals
from support.pocsag_signals import PIN_RATE_HZ, heard, ticks_of, whole

SECOND_BYTES = PIN_RATE_HZ // 8
PAGER = {"pager": True, "rics": [1234560], "bauds": [1200]}
OWN, OTHERS = Page(1234560, "Ours"), [Page(16, "For another pager in our frame"), Page(21)]

LOCKED_RUN = """
import micropython
from pagetra_firmware.protocols import open_receiver

def run(receiver, blocks):
    for _ in range(laps):
        for block in blocks:
            assert not receiver.feed(block)
            receiver.is_quiet()
            receiver.take_offset_hz()
            if mode == "pocsag":
                assert not receiver.pages_under_way()
            if options:
                receiver.samples_to_next_change()
        receiver.skip(8000)

ticks = open(path, "rb").read()
blocks = [ticks[start : start + 200] for start in range(0, len(ticks), 200)]
receiver = open_receiver(mode, "pin", 76800, options)
micropython.heap_lock()
run(receiver, blocks)
micropython.heap_unlock()
summary = receiver.flush()[-1]
print(summary["t_ms"], summary["blocks_ok"])
"""


def transmission(pages):
    return ticks_of(transmission_bits(batch_words(pages)), 1200)


def numbers_in(thing):
    for value in vars(thing).values():
        if type(value) is int:
            yield value
        elif type(value).__module__.startswith("pagetra_firmware"):
            yield from numbers_in(value)


@pytest.mark.parametrize(
    ("mode", "options", "pages"), [("pocsag", {}, []), ("pocsag", PAGER, OTHERS), ("flex", {}, [])]
)
def test_noise_preambles_and_batches_pass_with_the_heap_locked(
    run_micropython, tmp_path, mode, options, pages
):
    rng, path, laps = np.random.default_rng(1), tmp_path / "ticks", 50
    ticks = rng.bytes(SECOND_BYTES) + transmission(pages) + rng.bytes(3 * SECOND_BYTES)
    path.write_bytes(ticks)
    names = f"mode, options, path, laps = {mode!r}, {options!r}, {str(path)!r}, {laps}"
    t_ms, good_words = map(int, run_micropython("-c", names + LOCKED_RUN).split())
    assert t_ms == laps * (8 * len(ticks) + 8000) * 1000 // PIN_RATE_HZ > 240_000
    assert good_words > laps or mode == "flex"


@pytest.mark.parametrize("mode", ["pocsag", "flex"])
def test_after_a_month_its_counters_are_small_and_its_time_is_right(mode):
    if mode == "pocsag":
        ticks = transmission([OWN])
    else:
        frame = flex_signals.frame(0, list(alpha(1, "hello")))
        ticks = np.packbits(flex_signals.audio(frame, rate_hz=PIN_RATE_HZ) > 0).tobytes()
    young, old = (open_receiver(mode, "pin", PIN_RATE_HZ, {}) for _ in range(2))
    for _ in range(30 * 24):
        old.skip(3600 * PIN_RATE_HZ)
        old.feed(b"")
    old.feed(bytes(SECOND_BYTES))
    young.feed(bytes(SECOND_BYTES))
    assert max(map(abs, numbers_in(old))) < 1 << 30
    early, late = ([*receiver.feed(ticks), *receiver.flush()] for receiver in (young, old))
    assert early[0]["type"] == "page"
    assert late == [dict(event, t_ms=event["t_ms"] + 30 * 86_400_000) for event in early]


@pytest.mark.parametrize("options", [{}, dict(PAGER, trace=True)])
@pytest.mark.parametrize("start_s", [238.9, 239.4, 239.7, 479.3])
def test_a_page_across_the_end_of_an_epoch_keeps_its_time(options, start_s):
    page = Page(OWN.ric, "A page that is long enough to go on into a second batch")
    receiver = open_receiver("pocsag", "pin", PIN_RATE_HZ, options)
    ticks = bytes(round(start_s * SECOND_BYTES)) + transmission([page]) + bytes(SECOND_BYTES)
    *events, summary = [*receiver.feed(ticks), *receiver.flush()]
    pages = [event for event in events if event["type"] == "page"]
    assert heard(pages) == whole([page])
    assert pages[0]["t_ms"] == pytest.approx(1000 * (start_s + 608 / 1200), abs=2)
    assert max(map(abs, numbers_in(receiver))) <= 240 * PIN_RATE_HZ
    if options:
        traced = [event for event in events if "tick" in event]
        assert all(event["tick"] * 1000 // PIN_RATE_HZ == event["t_ms"] for event in traced)
        assert 15_000 < summary["rf_on_fraction_ppm"] < 35_000
