from itertools import combinations

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.bit_arrays import bits_of, text_of
from pagetra.codes.trellis import AIR_ORDER, POINT_LEVELS, POINTS, encode_levels
from pagetra.modes.dmr.bursts import burst, dibits_of, levels_of
from pagetra.modes.dmr.signalling import call
from pagetra.modes.dmr.trellis_simulation import TrellisExperiment
from pagetra_firmware.codes import decode_block
from support.dmr_signals import decode, from_hex, in_slot_1, items
from support.events import of_type


def decode_trellis(levels, **options):
    return decode_block("trellis", options, np.rint(10 * levels).astype(np.int8).tobytes())


def blocks_in(bursts):
    return of_type(decode(in_slot_1(bursts), blocks=True), "block")[::2]


def test_real_trellis_blocks(shared_data):
    blocks = items(shared_data, "rate34_bursts")
    assert {block["crc9_ok"] for block in blocks} == {True, False}
    for block in blocks:
        payload, info = from_hex(block["payload"]), bits_of(block["info_bits"])
        expected = {"bits": text_of(payload), "crc_ok": block["crc9_ok"]}
        assert decode_trellis(levels_of(info)) == expected
        assert (dibits_of(encode_levels(payload)) == info).all()


def test_real_control_bursts(shared_data):
    bursts = items(shared_data, "control_bursts")
    heard = blocks_in([from_hex(one["burst"]) for one in bursts])
    assert [(e["colour"], e["data_type"], e["data"].lower(), e["crc_ok"]) for e in heard] == [
        (one["colour_code"], one["data_type"], one["payload"], True) for one in bursts
    ]


def limited_distance(levels, tenths, limits):
    """Squared, and less that of the nearest level."""
    nearest = ((10 * np.array([-3, -1, 1, 3]) - tenths[..., None]) ** 2).min(-1)
    return np.minimum((10 * levels - tenths) ** 2 - nearest, limits).sum(-1)


def test_the_trellis_decoder_finds_the_nearest_block():
    rng = np.random.default_rng(1)
    limits = np.array([1000] * 96 + [500] * 2)  # in the worst noise
    for tenths in rng.integers(-128, 128, (30, 98)) // rng.integers(1, 3, (30, 1)):
        costs = np.array([0] + [np.inf] * 7)
        for pair in np.argsort(AIR_ORDER).reshape(49, 2):
            steps = limited_distance(POINT_LEVELS[POINTS], tenths[pair], limits[pair])
            costs = (costs[:, None] + steps).min(axis=0)
        found = encode_levels(bits_of(decode_trellis(tenths / 10)["bits"]))
        assert limited_distance(found, tenths, limits) == costs[0]


@pytest.mark.parametrize(("is_confirmed", "ebn0_db"), [(False, 8.7), (True, 6.7)])
def test_one_block_in_a_hundred_is_lost_at_most(is_confirmed, ebn0_db):
    curves = TrellisExperiment(is_confirmed).run(ebn0_db, 10_000, np.random.default_rng(1))
    assert curves["list" if is_confirmed else "viterbi"].fer <= 0.01
    assert curves["step by step"].fer > 0.1


def test_the_gain_over_uncoded_levels():
    rng = np.random.default_rng(1)
    assert TrellisExperiment().run(9.0, 30_000, rng)["viterbi"].ber < 1e-4
    assert TrellisExperiment().run(12.2, 30_000, rng)["uncoded"].ber == pytest.approx(
        1e-4, rel=0.15
    )


def test_the_share_of_two_consecutive_bit_errors_that_is_corrected():
    blocks = np.random.default_rng(1).integers(0, 2, (100, 144), np.uint8)
    corrected = []
    for bits in blocks:
        for place in range(195):
            info = dibits_of(encode_levels(bits))
            info[place : place + 2] ^= 1
            corrected.append(decode_trellis(levels_of(info))["bits"] == text_of(bits))
    assert round(100 * np.mean(corrected)) == 37  # as the docs say


def test_four_wrong_bits_in_a_product_code_and_two_in_the_slot_type():
    rng = np.random.default_rng(1)
    (header, *_), _ = call(2222223, 19535, True)
    bursts = np.tile(burst(*header, 5), (500, 1))
    for bits in bursts:
        bits[rng.choice([*range(98), *range(166, 264)], 4, replace=False)] ^= 1
        bits[rng.choice([*range(98, 108), *range(156, 166)], rng.integers(3), replace=False)] ^= 1
    heard = [(e["colour"], e["data"], e["crc_ok"]) for e in blocks_in(bursts)]
    assert heard.count((5, header[1].hex().upper(), True)) >= 495


def test_reed_solomon_corrects_one_byte_and_not_two():
    (header, *_), _ = call(1, 2, False)

    def spoilt(places):
        payload = bytes(
            byte ^ (0x5A + place) * (place in places) for place, byte in enumerate(header[1])
        )
        return burst(header[0], payload, 1)

    assert {e["data"] for e in blocks_in([spoilt({n}) for n in range(12)])} == {
        header[1].hex().upper()
    }
    twice = blocks_in([spoilt(()), *map(spoilt, combinations(range(12), 2))])
    assert [event["crc_ok"] for event in twice] == [True] + [False] * 66


def test_check_values():
    assert kernels.crc16(b"123456789") ^ 0xFFFF == 0xCE3C
    assert kernels.dmr_packet_is_good(b"12345678\xc1\x6a\x11\x40")
    assert not any(map(kernels.dmr_packet_is_good, (b"12345679\xc1\x6a\x11\x40", b"", b"\0" * 5)))
