from itertools import product

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.antipodal import quantise, send_bits
from pagetra.channel.bit_arrays import bits_of
from pagetra.codes.viterbi import mother_code, with_tail
from pagetra_firmware.codes import decode_block


def decode(soft, traceback=0):
    result = decode_block("viterbi", {"traceback": traceback}, np.asarray(soft, np.int8).tobytes())
    return bits_of(result["bits"]), result["channel_errors"]


def signs(bits):
    return 1 - 2 * mother_code(with_tail(np.asarray(bits, np.uint8))).astype(int)


def test_the_polynomials_are_the_data_sheets():
    outputs = mother_code(with_tail(bits_of("1"))).reshape(5, 4).T
    assert [f"{int(''.join(map(str, taps)), 2):o}" for taps in outputs] == ["31", "27", "35", "33"]


@pytest.mark.parametrize("k", [2, 3, 9])
def test_it_finds_the_most_likely_block(k):
    rng = np.random.default_rng(k)
    codewords = np.array([signs(bits) for bits in product((0, 1), repeat=k)])
    for soft in rng.integers(-128, 128, (300, 4 * (k + 4))):
        assert signs(decode(soft)[0]) @ soft == (codewords @ soft).max()


@pytest.mark.parametrize("traceback", [0, 32, 64])
@pytest.mark.parametrize("k", [2, 27, 59, 60, 61, 92, 124, 125, 508, 8188])
def test_noisy_blocks_and_their_error_counts(k, traceback):
    rng = np.random.default_rng(k)
    bits = rng.integers(0, 2, k, np.uint8)
    soft = quantise(send_bits(mother_code(with_tail(bits)), 0.45, rng), 15)
    decoded, errors = decode(soft, traceback)
    assert (decoded == bits).all()
    assert errors == (soft * signs(bits) < 0).sum()


@pytest.mark.parametrize("traceback", [0, 32])
def test_saturated_input_overflows_nothing(traceback):
    bits = np.random.default_rng(1).integers(0, 2, 8188, np.uint8)
    decoded, errors = decode(np.where(signs(bits) > 0, 127, -128), traceback)
    assert (decoded == bits).all()
    assert errors == 0
    assert not decode(np.zeros(4 * 8192), traceback)[0].any()


def test_a_traceback_needs_no_more_memory_for_a_longer_block():
    assert kernels.viterbi_decode(bytes(4 * 8192), 32, bytearray(128), bytearray(1024)) == 8188


@pytest.mark.parametrize(
    ("soft", "depth", "decisions", "bits"),
    [
        (20, 0, 99, 9),
        (4 * 8193, 32, 128, 1025),
        (42, 0, 99, 9),
        (40, 16, 99, 9),
        (40, 0, 18, 9),
        (80, 0, 40, 1),
    ],
)
def test_wrong_sizes_are_refused(soft, depth, decisions, bits):
    with pytest.raises(ValueError, match=r"rows|depth|short"):
        kernels.viterbi_decode(
            bytes(soft), depth, bytearray(decisions + decisions % 2), bytearray(bits)
        )
