"""A page without errors is whole, whatever fills its spare bits and whatever follows it."""

import numpy as np
import pytest

from pagetra.modes.pocsag.transmitter import (
    BATCH_SLOTS,
    IDLE_WORD,
    SYNC_WORD,
    Page,
    add_sync_words,
    batch_words,
    page_words,
    transmission_bits,
)
from support.pocsag_encoders import (
    FILLS,
    arrived,
    filled_words,
    packed,
    random_message,
    to_the_batch_end,
)
from support.pocsag_signals import (
    audio_of,
    decode,
    decode_bits,
    heard,
    on_air,
    through_fm_receiver,
)

BAUD = 2400
ONES = 0xFFFFFFFF
NEXT_TRANSMISSION = [0xAAAAAAAA] * 18 + batch_words([])
ENDINGS = {
    "idle words": lambda slots: add_sync_words(to_the_batch_end(slots)),
    "one idle word": lambda slots: add_sync_words([*slots, IDLE_WORD]),
    "zero words": lambda slots: add_sync_words(to_the_batch_end(slots, 0)),
    "mistyped idle words": lambda slots: add_sync_words(to_the_batch_end(slots, 0x7AC9C197)),
    "a preamble": lambda slots: add_sync_words(to_the_batch_end(slots)) + NEXT_TRANSMISSION,
}


def assert_all_arrive(pages, words, kind="function"):
    options = {"bauds": [BAUD], "kind": kind}
    signal = on_air(audio_of(words, BAUD, 96), BAUD, 22, gap_s=0.1)
    bits = transmission_bits(words)
    for events in (
        decode(signal, **options),
        decode(through_fm_receiver(signal), **options),
        decode_bits(bits, BAUD, **options),
    ):
        assert arrived(events, pages) == pages
        assert len(events) == len(pages)
    own = [pages[0], pages[-1]]  # A pager sleeps as soon as its page has ended.
    events = decode_bits(bits, BAUD, pager=True, rics=[page.ric for page in own], **options)
    assert arrived(events, own) == own


@pytest.mark.parametrize("kind", ["alpha", "numeric"])
@pytest.mark.parametrize("fill", FILLS)
def test_pages_of_every_length_with_the_next_address_at_once(fill, kind):
    rng = np.random.default_rng(1)
    pages, slots = packed([random_message(rng, kind, size) for size in range(1, 42)], fill, rng)
    assert_all_arrive(pages, add_sync_words(to_the_batch_end(slots)))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("fill", ["dots", "ones", "random"])
def test_however_the_transmission_ends(fill, ending):
    rng = np.random.default_rng(2)
    for kind in ["alpha", "numeric"] * 3:
        messages = [random_message(rng, kind, size) for size in rng.integers(1, 30, 2)]
        pages, slots = packed(messages, fill, rng)
        assert_all_arrive(pages, ENDINGS[ending](slots))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("slot", [2, 9, 15, 16])
def test_a_last_word_that_is_all_ones(slot, ending):
    page = Page(1234560 + (slot - 2) // 2, "Run")
    words = filled_words(page, "ones", None)
    assert words[2:] == [ONES]
    assert_all_arrive([page], ENDINGS[ending]([IDLE_WORD] * (slot - 2) + words))


@pytest.mark.parametrize("name", ["pocsag_packed_digits.s16", "pocsag_packed_eot.s16"])
def test_the_packed_recordings(invented, name):
    events = decode(invented(name).read_bytes(), "audio", kind="alpha")
    assert [event["damaged"] for event in events] == [False] * 8
    assert [event["ric"] % 100_000 for event in events] == list(range(0, 16, 2))


@pytest.mark.parametrize("fill", ["NUL", "ETX", "dots", "spaces", "ones"])
def test_fill_does_not_hide_text_on_function_0(fill):
    pages = [Page(8, "Fire at the mill, engine 12 to go"[:size], 0) for size in range(20, 34)]
    for page in pages:
        words = add_sync_words(to_the_batch_end(filled_words(page, fill, None)))
        assert arrived(decode_bits(transmission_bits(words)), [page]) == [page]


@pytest.mark.parametrize("level", [0, ONES])
@pytest.mark.parametrize("wrong_bit", range(2))
def test_a_line_that_sticks_within_a_word_is_not_taken_for_fill(level, wrong_bit):
    address, first, second, *_ = page_words(Page(8, "Engine 12 to the harbour"))
    words = to_the_batch_end([address, first, second ^ 1 << wrong_bit, level])
    events = decode_bits(transmission_bits(add_sync_words(words)))
    assert [event["damaged"] for event in events] == [True]


def test_two_words_of_ones_are_a_stuck_line():
    words = to_the_batch_end([*page_words(Page(8, "Engine"))[:3], ONES, ONES])
    assert [page[3] for page in heard(decode_bits(transmission_bits(add_sync_words(words))))] == [
        True
    ]


@pytest.mark.parametrize("sync_bits", [12, 16, 24, 32])
def test_a_page_that_fills_a_batch_is_damaged_if_another_batch_had_begun(sync_bits):
    rng = np.random.default_rng(sync_bits)
    words = [SYNC_WORD, *page_words(Page(8, "0123456789" * 6))[:BATCH_SLOTS], SYNC_WORD]
    bits = transmission_bits(words)
    bits = np.append(bits[: len(bits) - 32 + sync_bits], rng.integers(2, size=500, dtype=np.uint8))
    assert [event["damaged"] for event in decode_bits(bits)] == [True]
