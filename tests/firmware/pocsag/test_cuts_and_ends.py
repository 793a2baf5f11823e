"""Lost samples, a change of transmitter, and the ways in which a transmission can end."""

from itertools import permutations

import numpy as np
import pytest

from pagetra.channel.radio import add_noise, detune
from pagetra.modes.pocsag.transmitter import (
    IDLE_WORD,
    SYNC_WORD,
    Page,
    add_sync_words,
    batch_words,
    codeword,
    fsk,
    page_words,
    transmission_bits,
)
from support.command_line import decoded
from support.pocsag_signals import (
    BAUDS,
    PIN_RATE_HZ,
    RATE_HZ,
    audio_of,
    decode,
    decode_bits,
    heard,
    never_sent,
    on_air,
    page_audio,
    random_pages,
    through_fm_receiver,
    whole,
)

BIT_SAMPLES = RATE_HZ / 2400


@pytest.mark.parametrize("as_iq", [False, True])
def test_a_stronger_signal_that_ends_over_a_weaker_one_invents_no_page(as_iq):
    rng = np.random.default_rng(2)
    for _ in range(60):
        strong, weak = random_pages(rng)[:2], random_pages(rng) + random_pages(rng)
        first, second = (
            fsk(transmission_bits(batch_words(p), 96), 2400, RATE_HZ) for p in (strong, weak)
        )
        first = first[: rng.integers(len(first) // 2, len(first))]
        signal = np.pad(second, (rng.integers(1000), len(first)))
        signal[: len(first)] += 4 * first
        signal = add_noise(signal, 22, BIT_SAMPLES, rng)
        events = decode(signal if as_iq else through_fm_receiver(signal), bauds=[2400])
        assert not never_sent(events, strong + weak)


@pytest.mark.parametrize("lost_bits", [-2, -1, 0.5, 1, 2, 7.3, 16, 27])
def test_the_timing_is_regained_within_the_last_batch(lost_bits):
    first, second = Page(1234560, "A page that is cut in two"), Page(1234566, "Next")
    audio = page_audio([first, second], 2400)
    place = round((576 + 4.4 * 32) * BIT_SAMPLES)
    audio = np.concatenate([audio[:place], audio[place + round(lost_bits * BIT_SAMPLES) :]])
    cut, *others = heard(decode(through_fm_receiver(on_air(audio, 2400, 25))))
    assert cut[0] == first.ric
    assert cut[3] or cut[2] == first.text
    assert others == whole([second])


@pytest.mark.parametrize("lost_bits", [45, 100, 173])
def test_the_next_sync_word_gives_the_frames_their_numbers_back(lost_bits):
    pages = [Page(1234567, "A page in the last frame")]
    audio = page_audio(pages, 2400)
    place = round((576 + 2.3 * 32) * BIT_SAMPLES)
    audio = np.delete(audio, slice(place, place + round(lost_bits * BIT_SAMPLES)))
    assert heard(decode(audio)) == whole(pages)


@pytest.mark.parametrize("holds_batches", [True, False])
@pytest.mark.parametrize("lost_bits", [1, 9, 50])
def test_a_cut_in_a_pins_bits_invents_no_page(holds_batches, lost_bits):
    pages = [Page(1234565, "Early"), Page(1234561, "In the next batch")]
    bits = transmission_bits(batch_words(pages))
    bits = np.delete(bits, slice(576 + 75, 576 + 75 + lost_bits))
    events = decode_bits(bits, holds_batches=holds_batches)
    assert not never_sent(events, pages)
    assert heard(events)[-1:] == whole(pages[1:])


@pytest.mark.parametrize("ebn0_db", [12, 14, 30])
def test_text_read_upside_down_after_a_false_sync_word_gives_no_tones(ebn0_db):
    text_words = page_words(Page(8, "Engine 12 to the harbour"))[1:]
    page = Page(1234560, "Next")
    words = [SYNC_WORD ^ 0xFFFFFFFF, *text_words, *batch_words([page])]
    audio = audio_of(words, preamble_bits=0)
    events = decode(through_fm_receiver(on_air(audio, 1200, ebn0_db)))
    assert heard(events) == whole([page])


@pytest.mark.parametrize("wrong_bits", [3, 5])
def test_text_read_upside_down_from_a_poor_sync_word_to_the_end_gives_no_tones(wrong_bits):
    text_words = page_words(Page(8, "Engine 12 to the harbour"))[1:]
    audio = audio_of([SYNC_WORD ^ 0xFFFFFFFF, *text_words], preamble_bits=0, rate_hz=24000)
    audio.reshape(-1, 20)[3 : 3 + 6 * wrong_bits : 6] *= -0.2
    assert not never_sent(decode(np.pad(audio, 4000), rate_hz=24000), [])


def test_a_recording_that_lost_18_samples(invented):
    pages = decoded(invented("pocsag_slip.s16")).events("page")
    assert [(page["ric"], page["damaged"]) for page in pages] == [
        (1234560, True),
        (1234565, False),
    ]


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("as_iq", [False, True])
@pytest.mark.parametrize("frame", [0, 3, 7])
def test_a_tone_page_right_before_the_carrier_stops(baud, as_iq, frame):
    page = Page(1000 + frame, function=1)
    words = add_sync_words([IDLE_WORD] * 2 * frame + page_words(page))
    signal = on_air(audio_of(words, baud), baud, 22, gap_s=0.5)
    assert heard(decode(signal if as_iq else through_fm_receiver(signal))) == whole([page])


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("as_iq", [False, True])
def test_zero_words_in_place_of_idle_ones(baud, as_iq):
    pages = [
        Page(1000 + 3 * index, "A page that ends in zeros"[:size])
        for index, size in enumerate((20, 5, 0, 8, 25))
    ]
    words = [0 if word == IDLE_WORD else word for word in batch_words(pages)]
    signal = on_air(audio_of(words, baud), baud, 22)
    assert heard(decode(signal if as_iq else through_fm_receiver(signal))) == whole(pages)


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize("is_message", [False, True])
@pytest.mark.parametrize("fill", [IDLE_WORD, 0])
def test_a_codeword_in_the_noise_after_the_last_batch_harms_no_page(fill, is_message, place):
    rng, pages = np.random.default_rng(4), [Page(1234560, "First"), Page(1234563, "Last")]
    words = [fill if word == IDLE_WORD else word for word in batch_words(pages)]
    for _ in range(20):
        noise = rng.integers(0, 1 << 32, 12).tolist()
        noise[place] = codeword(is_message << 20 | int(rng.integers(1 << 20)))
        assert heard(decode_bits(transmission_bits(words + noise))) == whole(pages)


@pytest.mark.parametrize("left_words", [1, 2])
def test_idle_words_in_and_after_the_sync_words_place_betray_a_cut(left_words):
    """The page moves to another frame, and the transmission ends just after a whole batch."""
    words = batch_words([]) + batch_words([Page(1234562, "Moved")])
    del words[3 : 20 - left_words]
    noise = np.random.default_rng(4).integers(0, 1 << 32, 12).tolist()
    (page,) = decode_bits(transmission_bits(words + noise))
    assert (page["text"], page["damaged"]) == ("Moved", True)


@pytest.mark.parametrize(("first_baud", "second_baud"), list(permutations(BAUDS, 2)))
@pytest.mark.parametrize("offset_hz", [0, 2500])
def test_a_stronger_transmitter_at_another_rate_cuts_in(first_baud, second_baud, offset_hz):
    """While the first has the channel, the other rates are not searched."""
    rng, page = np.random.default_rng(5), Page(1234560, "Cutting in")
    first = fsk(transmission_bits(batch_words([Page(8, "x" * 900)])), first_baud, RATE_HZ)
    second = fsk(transmission_bits(batch_words([page]), 64), second_baud, RATE_HZ)
    for _ in range(10):
        start = round(rng.uniform(700, 1200) * RATE_HZ / first_baud)
        signal = first[: start + len(second) + RATE_HZ // 4].copy()
        signal[start : start + len(second)] += 4 * detune(second, offset_hz, RATE_HZ)
        events = decode(add_noise(signal, 25, RATE_HZ / first_baud, rng))
        assert whole([page])[0] in heard(events)
        assert not never_sent(events, [page, Page(8)])


@pytest.mark.parametrize("lost_words", [1, 2, 5])
@pytest.mark.parametrize("more_bits", [-0.4, -0.15, 0.15, 0.3])
def test_a_jump_in_timing_betrays_whole_words_lost_from_the_last_batch(lost_words, more_bits):
    pages = [Page(1234560, "Before"), Page(1234566, "After")]
    audio = page_audio(pages, 1200)
    start, lost = (
        round(2 * BIT_SAMPLES * bits) for bits in (576 + 170, 32 * lost_words + more_bits)
    )
    audio = np.delete(audio, slice(start, start + lost))
    before, after = heard(decode(through_fm_receiver(on_air(audio, 1200, 25))))
    assert [before] == whole(pages[:1])
    assert after[2:] == ("After", True)


@pytest.mark.parametrize("lost_words", [1, 4, 9])
def test_a_sync_word_that_comes_early_is_no_address_and_gives_the_frames_back(lost_words):
    words = batch_words([Page(1234566, "Runs on into the last batch")])
    del words[2 : 2 + lost_words]
    events = decode_bits(transmission_bits(words))
    assert [(event["ric"], event["damaged"]) for event in events] == [(1234566, True)]


def test_a_pager_notices_most_cuts_that_move_a_page_into_its_frame():
    """Each takes two words and a fraction of a bit, at any time in the batch before the page."""
    rng, page = np.random.default_rng(3), Page(1234566, "Not ours")
    audio = audio_of(batch_words([]) * 2 + batch_words([page]), 2400, rate_hz=PIN_RATE_HZ)
    unnoticed = 0
    for _ in range(100):
        lost_bits = 64 + rng.choice([-1, 1]) * rng.uniform(0.2, 0.45)
        start = 32 * round(576 + 32 * rng.uniform(28, 44))
        ticks = np.packbits(np.delete(audio, slice(start, start + round(32 * lost_bits))) > 0)
        options = {"pager": True, "rics": [page.ric - 1], "bauds": [2400]}
        unnoticed += len(
            never_sent(decode(ticks.tobytes(), "pin", PIN_RATE_HZ, **options), [page])
        )
    assert unnoticed < 20
