from array import array
from itertools import combinations

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.bit_arrays import bits_of, text_of
from pagetra.codes.bch import codeword

# Sync, idle, and words heard on air.
KNOWN_WORDS = [0x7CD215D8, 0x7A89C197, 0x0000BD5C, 0x8BA66BE0, 0xC2669ED4, 0x0001EFDB]


def patterns(weight):
    return [sum(1 << bit for bit in bits) for bits in combinations(range(32), weight)]


def choose(soft):
    verdict = array("i", [0, 0])
    data = kernels.bch_choose(np.asarray(soft, np.int8), verdict)
    return data, *verdict


def soft_of(word, size=20):
    return size - 2 * size * bits_of(f"{word:032b}").astype(int)


def test_encoding_matches_the_air_and_long_division():
    bits = np.zeros(32, np.uint8)
    samples = [*(word >> 11 for word in KNOWN_WORDS), *range(0, 1 << 21, 127)]
    for data in samples:
        kernels.bch_encode(data, bits)
        assert int(text_of(bits), 2) == codeword(data)
    assert [codeword(word >> 11) for word in KNOWN_WORDS] == KNOWN_WORDS


@pytest.mark.parametrize("word", KNOWN_WORDS)
def test_every_pattern_up_to_two_is_corrected_and_of_three_detected(word):
    words = array("I", [word ^ error for weight in range(3) for error in patterns(weight)])
    assert kernels.bch_correct(words) == 0
    assert set(words) == {word}

    spoilt = [word ^ error for error in patterns(3)]
    words = array("I", spoilt)
    assert kernels.bch_correct(words) == len(spoilt) == 4960
    assert list(words) == spoilt


def test_chase_on_hard_bits_is_sure_of_two_errors_and_not_of_three():
    word = KNOWN_WORDS[3]
    for weight in range(3):
        for error in patterns(weight):
            data, cost, margin = choose(soft_of(word ^ error))
            assert (data, cost) == (word >> 11, 20 * weight)
            assert margin >= 30
    assert {choose(soft_of(word ^ error))[2] for error in patterns(3)} == {0}


def test_chase_beats_hard_decisions_and_knows_when_it_may_be_wrong():
    rng = np.random.default_rng(1)
    word = KNOWN_WORDS[4]
    softs = np.clip(soft_of(word, 36) + rng.normal(0, 20, (4000, 32)), -128, 127).astype(int)
    hard_failures = (np.sum((softs < 0) != (soft_of(word) < 0), axis=1) > 2).sum()
    data, _, margins = np.array([choose(soft) for soft in softs]).T
    is_wrong = data != word >> 11
    assert 0 < is_wrong.sum() < hard_failures / 4
    assert not is_wrong[margins >= 40].any()
    assert (margins >= 40).mean() > 0.5


@pytest.mark.parametrize("value", [-128, 0, 127])
def test_extreme_soft_values(value):
    data, cost, _ = choose([value] * 32)
    assert (data, cost) == ((1 << 21) - 1 if value < 0 else 0, 0)
