"""When a receiver can spare 140 ms of samples, and what it makes of the samples after a gap."""

import numpy as np
import pytest

from pagetra.modes.pocsag.transmitter import (
    IDLE_WORD,
    Page,
    batch_words,
    page_words,
    transmission_bits,
)
from pagetra_firmware.protocols import open_receiver
from support.pocsag_signals import BAUDS, PIN_RATE_HZ, heard, ticks_of, whole

SECOND_BYTES = PIN_RATE_HZ // 8
GAP_BYTES = SECOND_BYTES * 140 // 1000
STEP_BYTES = 16
PAGES = [Page(1234565, "In the first batch, and on into the second"), Page(1234561, "Next")]


def after_noise(rng, **options):
    receiver = open_receiver("pocsag", "pin", PIN_RATE_HZ, options)
    receiver.feed(rng.bytes(2 * SECOND_BYTES + int(rng.integers(100))))
    return receiver


def quiet_after_each_step(receiver, ticks):
    answers = []
    for start in range(0, len(ticks), STEP_BYTES):
        receiver.feed(ticks[start : start + STEP_BYTES])
        answers.append(receiver.is_quiet())
    return answers


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("preamble_bits", [32, 64, 576])
def test_it_is_never_quiet_from_the_16th_bit_of_a_preamble_to_the_end(baud, preamble_bits):
    rng = np.random.default_rng(baud + preamble_bits)
    bits = transmission_bits(batch_words(PAGES), preamble_bits)
    for _ in range(5):
        receiver = after_noise(rng)
        receiver.feed(ticks_of(bits[:16], baud))
        assert not any(quiet_after_each_step(receiver, ticks_of(bits[16:], baud)))
        receiver.feed(rng.bytes(4 * SECOND_BYTES))
        assert np.mean(quiet_after_each_step(receiver, rng.bytes(SECOND_BYTES))) > 0.5


@pytest.mark.parametrize("baud", BAUDS)
def test_it_is_not_quiet_while_the_second_sync_word_must_stand_in_for_the_first(baud):
    _, *words = batch_words(PAGES)
    ticks = ticks_of(transmission_bits([0x12345678, *words], 64), baud)
    answers = quiet_after_each_step(after_noise(np.random.default_rng(1)), ticks)
    assert not any(answers[20:])


@pytest.mark.parametrize("baud", BAUDS)
def test_it_is_not_quiet_after_a_gap_that_hid_a_sync_word(baud):
    receiver = after_noise(np.random.default_rng(2))
    receiver.skip(8 * GAP_BYTES)
    bits = transmission_bits(batch_words(PAGES), 0)[40:]
    assert not any(quiet_after_each_step(receiver, ticks_of(bits, baud)))


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("bits_left", [0, 3, 16, 100])
def test_a_gap_that_ends_before_the_sync_word_costs_nothing(baud, bits_left):
    receiver = after_noise(np.random.default_rng(3))
    receiver.skip(8 * GAP_BYTES)
    ticks = ticks_of(transmission_bits(batch_words(PAGES), bits_left), baud)
    assert heard([*receiver.feed(ticks), *receiver.flush()][:-1]) == whole(PAGES)


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("is_inverted", [False, True])
@pytest.mark.parametrize("pages", [PAGES, [Page(1234564, "One batch")]])
def test_a_gap_that_hides_the_first_sync_word_costs_no_page_after_it(baud, is_inverted, pages):
    rng = np.random.default_rng(5)
    bits = transmission_bits(batch_words(pages), 0) ^ is_inverted
    for lost_bits in range(1, 8 * 32, 9):
        receiver = after_noise(rng)
        receiver.skip(8 * GAP_BYTES)
        events = receiver.feed(ticks_of(bits[lost_bits:], baud) + bytes(2 * SECOND_BYTES))
        assert heard(events) == whole(pages), lost_bits


@pytest.mark.parametrize("idle_words", [0, 1, 2])
def test_without_a_sync_word_or_a_filled_batch_the_frame_is_unknown(idle_words):
    receiver = after_noise(np.random.default_rng(6))
    receiver.skip(8 * GAP_BYTES)
    words = [
        *page_words(Page(1234560, "From a transmitter that stops")),
        *[IDLE_WORD] * idle_words,
    ]
    events = receiver.feed(ticks_of(transmission_bits(words, 20), 1200) + bytes(2 * SECOND_BYTES))
    assert [(event["ric"] >> 3, event["damaged"]) for event in events] == [(1234560 >> 3, True)]


def test_a_pager_is_quiet_only_while_it_will_sleep_for_140_ms():
    rng = np.random.default_rng(4)
    receiver = after_noise(rng, pager=True, rics=[8], bauds=[1200])
    answers = []
    for _ in range(SECOND_BYTES // STEP_BYTES):
        receiver.feed(rng.bytes(STEP_BYTES))
        answers.append(receiver.is_quiet())
        assert not answers[-1] or receiver.samples_to_next_change() > 8 * (GAP_BYTES - 16)
    assert 0.5 < np.mean(answers) < 0.8
