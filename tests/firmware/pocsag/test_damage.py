"""Wrong bits are corrected, or else the page says so."""

import numpy as np
import pytest

from pagetra.modes.pocsag.transmitter import Page, batch_words, page_words, transmission_bits
from support.pocsag_signals import RATE_HZ, audio_of, decode, decode_bits, heard, page_audio, whole

PAGE = Page(1234560, "A page of sixty characters, which runs on past a sync word..")
WORDS = batch_words([PAGE])
MESSAGE_PLACES = [place for place in range(2, 24) if place != 17]


def with_errors(words, places, count, seed):
    rng = np.random.default_rng(seed)
    words = list(words)
    for place in places:
        words[place] ^= sum(1 << int(bit) for bit in rng.choice(32, count, replace=False))
    return words


def decode_both_ways(words):
    return decode_bits(transmission_bits(words)), decode(audio_of(words))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("count", [1, 2])
def test_two_wrong_bits_in_every_word_are_corrected(count, seed):
    for events in decode_both_ways(with_errors(WORDS, range(len(WORDS)), count, seed)):
        assert heard(events) == whole([PAGE])
        assert events[0]["corrected"] == count * len(page_words(PAGE))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("place", MESSAGE_PLACES)
def test_three_wrong_bits_damage_a_page_and_spoil_only_their_word(place, seed):
    for (event,) in decode_both_ways(with_errors(WORDS, [place], 3, 100 * place + seed)):
        assert event["damaged"]
        assert event["ric"] == PAGE.ric
        assert sum(a == b for a, b in zip(event["text"], PAGE.text, strict=False)) >= 56


@pytest.mark.parametrize("seed", range(20))
def test_an_unreadable_address_names_nobody(seed):
    assert decode_both_ways(with_errors(WORDS, [1], 3, seed)) == ([], [])


def test_a_wrecked_sync_word_costs_nothing():
    for events in decode_both_ways(with_errors(WORDS, [17], 14, 1)):
        assert heard(events) == whole([PAGE])


@pytest.mark.parametrize("words_kept", [3, 8, 9, 16, 18, 20])
@pytest.mark.parametrize("noise_samples", [0, 20000])
def test_a_page_that_is_cut_short_says_so(words_kept, noise_samples):
    noise = np.random.default_rng(words_kept).normal(0, 2, noise_samples)
    (event,) = decode(np.concatenate([audio_of(WORDS[:words_kept]), noise]))
    assert event["damaged"]
    assert PAGE.text.startswith(event["text"])


@pytest.mark.parametrize("lost_bits", [20, 64, 200])
@pytest.mark.parametrize("seed", range(10))
def test_a_fade_never_gives_a_wrong_page_as_whole(lost_bits, seed):
    later = Page(1234567, "later")
    audio = page_audio([PAGE, later, later])
    start, length = (int(bits * RATE_HZ / 1200) for bits in (576 + 100 + 13 * seed, lost_bits))
    audio[start : start + length] = np.random.default_rng(seed).normal(0, 2, length)
    first, *rest = heard(decode(audio))
    assert first[0] == PAGE.ric
    assert first[3] or first[2] == PAGE.text
    assert rest == whole([later, later])


@pytest.mark.parametrize("slip", [-1, 1])
def test_a_lost_or_doubled_bit_is_put_right_at_the_next_idle_word(slip):
    later = Page(1234567, "later")
    bits = transmission_bits(batch_words([later]))
    place = 576 + 2 * 32 + 15
    bits = np.concatenate([bits[:place], bits[place + slip :]])
    assert heard(decode_bits(bits)) == whole([later])
