import tracemalloc
from itertools import product

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.antipodal import noise_variance, quantise, send_bits
from pagetra.channel.bit_arrays import unpacked
from pagetra.codes.crc import with_crc
from pagetra.codes.turbo.encoder import encode, interleaver, kept_places
from pagetra_firmware.codes.turbo import RATES, SCALES, TurboDecoder


def noisy_block(k, rate, ebn0_db, seed):
    rng = np.random.default_rng(seed)
    bits = (
        with_crc(rng.integers(0, 2, k - 16, np.uint8))
        if k > 16
        else rng.integers(0, 2, k, np.uint8)
    )
    coded = encode(bits, rate)
    return bits, quantise(send_bits(coded, noise_variance(ebn0_db, k / len(coded)), rng), 14)


def decode(soft, k, rate="1/3", **options):
    decoder = TurboDecoder(k, options)
    decoder.crc_ok = decoder.decode(np.asarray(soft, np.int8).tobytes(), k, rate)
    return unpacked(decoder.bits)[:k], decoder


def test_the_interleaver_is_its_own_inverse_for_every_size():
    for k in range(2, 6145):
        assert (interleaver(k)[interleaver(k)] == np.arange(k)).all()
    assert list(interleaver(13)) == [0, 8, 10, 9, 4, 7, 11, 5, 1, 3, 2, 6, 12]
    assert list(interleaver(201)[:8]) == [0, 128, 2, 129, 77, 186, 131, 178]


def test_the_interleaver_is_rebuilt_only_when_the_size_changes():
    state = kernels.turbo_open(100, 32, 0, 0, 6)
    assert [kernels.turbo_load(state, bytes(3 * k + 9), k, 0) for k in (73, 73, 100, 100)] == [
        1,
        0,
        1,
        0,
    ]


def test_the_encoder_is_the_shift_register_of_the_fact_sheet():
    def constituent(bits):
        w1 = w2 = w3 = 0
        for bit in [*bits, None, None, None]:
            bit = w2 ^ w3 if bit is None else bit
            w = bit ^ w2 ^ w3
            yield bit, w ^ w1 ^ w3
            w1, w2, w3 = w, w1, w2

    bits = np.random.default_rng(1).integers(0, 2, 73, np.uint8)
    pairs = zip(constituent(bits), constituent(bits[interleaver(73)]), strict=True)
    assert list(encode(bits, "1/3")) == [
        bit for first, second in pairs for bit in (*first, second[1])
    ]
    assert [len(kept_places(5533, rate)) for rate in RATES] == [16608, 11072, 8304]


@pytest.mark.parametrize(("algorithm", "window"), list(product(SCALES, (32, 64))))
@pytest.mark.parametrize("rate", RATES)
def test_every_size_around_the_sliding_blocks(algorithm, window, rate):
    for k in (*range(2, 135), 6144):
        bits, soft = noisy_block(k, rate, 10 if k < 200 else 5, k)
        decoded, decoder = decode(soft, k, rate, algorithm=algorithm, window=window, c=3)
        assert (decoded == bits).all(), k
        systematic = soft[kept_places(k, rate) % 3 == 0][:k]
        assert decoder.channel_errors() == (systematic * (1 - 2 * bits.astype(int)) < 0).sum()


@pytest.mark.parametrize("algorithm", SCALES)
def test_extreme_input_overflows_nothing(algorithm):
    k, options = 6144, {"c": 17, "scale": 32, "limit": 127, "stop_mode": 0, "algorithm": algorithm}
    for bits in (np.zeros(k, np.uint8), np.ones(k, np.uint8), np.resize(np.uint8([0, 1]), k)):
        assert (decode(np.where(encode(bits, "1/3"), -128, 127), k, **options)[0] == bits).all()
    assert not decode(np.zeros(3 * k + 9), k, **options)[0].any()
    for pattern in ([31, -31], [-31], [31, 31, -31]):
        soft = np.resize(pattern, 3 * k + 9)
        assert decode(soft, k, **options)[1].channel_errors() <= k * 0.6


@pytest.mark.parametrize(
    ("input", "bits", "codes", "values"),
    [
        ("sign-magnitude", 6, [0, 31, 32, 33, 63, 9], [0, 31, 0, -1, -31, 9]),
        ("twos-complement", 6, [0, 31, 32, 33, 63, 9], [0, 31, -31, -31, -1, 9]),
        ("sign-magnitude", 3, [0, 3, 4, 7, 1, 6], [4, 28, -4, -28, 12, -20]),
        ("twos-complement", 3, [0, 3, 4, 7, 1, 6], [4, 28, -28, -4, 12, -12]),
        ("sign-magnitude", 1, [0, 1], [16, -16]),
    ],
)
def test_input_codes_follow_the_data_sheet(input, bits, codes, values):
    picks = np.random.default_rng(1).integers(0, len(codes), 3 * 2003)
    as_codes = decode(np.take(codes, picks), 2000, input=input, input_bits=bits)[0]
    assert (as_codes == decode(np.take(values, picks), 2000)[0]).all()


def test_c_of_one_is_max_log_and_the_small_core_stops_at_nine():
    soft = noisy_block(597, "1/3", -1, 1)[1]

    def bits(**options):
        return list(decode(soft, 597, scale=29, **options)[0])

    assert bits(c=1) == bits(c=0) == bits(algorithm="max-log-map") != bits(c=2)
    assert bits(c=17, large_log_map=False) == bits(c=9) != bits(c=17)


def test_stopping_modes():
    blocks = [noisy_block(597, "1/3", 2.5, seed)[1] for seed in range(20)]

    def counts(**options):
        return np.array([decode(soft, 597, **options)[1].half_iterations for soft in blocks])

    odd, even, either = (counts(stop_mode=mode, half_iterations=63) for mode in (1, 2, 3))
    assert set(counts(stop_mode=0, half_iterations=7)) == {7}
    assert set(odd % 2) == {1}
    assert set(even[even < 63] % 2) == {0}
    assert (either == np.minimum(odd, even)).all()
    assert counts(stop_mode=3, threshold=5).sum() < counts(stop_mode=3).sum() < 20 * 12
    assert set(counts(limit=23)) == {20}  # the limit keeps every value under the threshold
    assert counts(limit=[23] * 9 + [96], stop_mode=3).min() > 10
    assert counts(crc=True).sum() < counts(stop_mode=3).sum()


def test_flipping_repairs_frames_of_the_error_floor():
    plain = repaired = 0
    for seed in range(1500):
        bits, soft = noisy_block(201, "1/2", 3, seed)
        decoded, decoder = decode(soft, 201, "1/2", algorithm="max-log-map", crc=True)
        assert decoder.crc_ok == (decoded == bits).all()
        plain += not decoder.crc_ok or decoder.flipped_bits > 0
        repaired += decoder.flipped_bits > 0
    assert plain > repaired > 0


def test_the_largest_teds_block_needs_less_than_48_kb():
    tracemalloc.start()
    decoder = TurboDecoder(5533, {})
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(decoder.bits) < size <= 48_000


@pytest.mark.parametrize(
    "options",
    [
        {"window": 16},
        {"c": -1},
        {"scale": 33},
        {"limit": 0},
        {"half_iterations": 65},
        {"input_bits": 7},
        {"scale": []},
    ],
)
def test_controls_out_of_range_are_refused(options):
    with pytest.raises(ValueError, match=r"\d|one value"):
        decode(np.zeros(39), 10, **options)


def test_wrong_sizes_are_refused():
    with pytest.raises(ValueError, match="2 to 6144"):
        TurboDecoder(6145, {})
    with pytest.raises(ValueError, match="too large"):
        TurboDecoder(10, {}).decode(bytes(42), 11, "1/3")
    with pytest.raises(ValueError, match="number of soft bits"):
        TurboDecoder(10, {}).decode(bytes(38), 10, "1/3")
