import itertools
from array import array
from functools import cache

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pagetra_kernels as kernels
from pagetra.channel.link import as_samples
from support.pocsag_signals import HARD_PAGES, RATE_HZ, on_air, page_audio, through_fm_receiver

AUDIO, IQ, PIN = range(3)
SAMPLE_BYTES = {AUDIO: 2, IQ: 4, PIN: 1}
SEEDED_AND_UNTIMED = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
INPUTS = [(AUDIO, RATE_HZ), (AUDIO, 3 * RATE_HZ), (IQ, RATE_HZ), (PIN, 3 * RATE_HZ)]


@cache
def weak_signal(source, rate_hz):
    parts = [
        on_air(page_audio(HARD_PAGES[2:], baud, preamble_bits=80), baud, 12)
        for baud in (2400, 1200)
    ]
    signal = np.concatenate(parts)
    if source == IQ:
        return as_samples(signal)
    audio = np.repeat(through_fm_receiver(signal), rate_hz // RATE_HZ)
    return np.packbits(audio > 0).tobytes() if source == PIN else as_samples(audio)


def words_in(source, rate_hz, pieces):
    """Each word's record, with its age turned into its place in the input."""
    state = kernels.pocsag_open(source, rate_hz, 7, 3)
    record, words, fed_bytes = array("i", [0] * 9), [], 0

    def take():
        while kernels.pocsag_take(state, record):
            samples = fed_bytes * 8 if source == PIN else fed_bytes // SAMPLE_BYTES[source]
            words.append((*record[:7], samples - record[7]))

    for piece in pieces:
        offset = 0
        while offset < len(piece):
            reached = kernels.pocsag_feed(state, piece, offset)
            fed_bytes, offset = fed_bytes + reached - offset, reached
            take()
    kernels.pocsag_flush(state)
    take()
    return words


@pytest.mark.parametrize(("source", "rate_hz"), INPUTS)
@settings(SEEDED_AND_UNTIMED, max_examples=15)
@given(sizes=st.lists(st.integers(1, 3000), min_size=1, max_size=8))
def test_cutting_the_input_changes_nothing(source, rate_hz, sizes):
    samples = weak_signal(source, rate_hz)
    cuts = np.cumsum(np.resize(sizes, len(samples))) * SAMPLE_BYTES[source]
    cuts = [0, *cuts[cuts < len(samples)], len(samples)]
    pieces = [samples[start:end] for start, end in itertools.pairwise(cuts)]
    expected = words_in(source, rate_hz, [samples])
    assert len(expected) > 60
    assert words_in(source, rate_hz, pieces) == expected


@pytest.mark.parametrize(("source", "rate_hz"), [(AUDIO, 8000), (AUDIO, 100_000), (IQ, 25000)])
@pytest.mark.parametrize("baud", [512, 2400])
def test_full_scale_overflows_nothing(source, rate_hz, baud):
    square = page_audio(HARD_PAGES[3:], baud, rate_hz=rate_hz)
    if source == IQ:
        square = np.exp(2j * np.pi * np.cumsum(square) * 4500 / rate_hz).view(float)
    rng = np.random.default_rng(1)
    wild = [np.ones(30000), -np.ones(30000), rng.choice([-1, 1], 30000), np.resize([1, -1], 30000)]
    values = np.concatenate([part for tail in wild for part in (square, tail)])
    words = words_in(
        source, rate_hz, [np.where(values > 0, 32767, -32768).astype("<i2").tobytes()]
    )
    assert sum(word[3] == 1048576 >> 3 << 2 | 3 for word in words) == len(wild)


@pytest.mark.parametrize(
    "arguments",
    [(3, 22050, 7, 3), (0, 7999, 7, 3), (1, 48000, 7, 3), (0, 22050, 0, 3), (0, 22050, 7, 4)],
)
def test_unusable_settings_are_refused(arguments):
    with pytest.raises(ValueError, match=r"rate"):
        kernels.pocsag_open(*arguments)


@settings(SEEDED_AND_UNTIMED)
@given(st.lists(st.integers(0, 2**20 - 1), max_size=9), st.sampled_from([4, 7]))
def test_symbols_are_sent_lowest_bit_first(payloads, width):
    bits = "".join(f"{payload:020b}" for payload in payloads)
    *whole, rest = (
        int("0" + bits[i : i + width][::-1], 2) for i in range(0, len(bits) + 1, width)
    )
    symbols = bytearray(len(whole))
    assert kernels.pocsag_split_symbols(array("i", payloads), width, symbols) == rest
    assert list(symbols) == whole


def test_unusable_buffers_are_refused():
    state = kernels.pocsag_open(IQ, RATE_HZ, 7, 3)
    for samples, offset in [(bytes(6), 0), (bytes(8), 2), (bytes(8), 8), (bytes(8), -4)]:
        with pytest.raises(ValueError, match=r"buffer"):
            kernels.pocsag_feed(state, samples, offset)
    kernels.pocsag_flush(state)
    with pytest.raises(ValueError, match="flushed"):
        kernels.pocsag_feed(state, bytes(8), 0)
