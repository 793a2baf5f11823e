"""Channel coding against osmo-tetra's vectors: the transmitter stage by stage, and the kernels."""

import json

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.bit_arrays import bits_of, fields, text_of, unpacked
from pagetra.modes.tetra import coding
from pagetra.modes.tetra.bursts import Cell
from pagetra_firmware.tetra import blocks

CHANNELS = {
    **{"BSCH": blocks.BSCH, "SCH/HD": blocks.HALF_SLOT, "SCH/F": blocks.FULL_SLOT},
    **{"AACH": blocks.AACH, "TCH/4.8": blocks.TCH_48, "TCH/2.4": blocks.TCH_24},
}


@pytest.fixture(scope="module")
def vectors(shared_data):
    return json.loads((shared_data / "tetra" / "vectors.json").read_text())


def code_of(vector):
    return coding.scrambling_code(vector["mcc"], vector["mnc"], vector["colour"])


def decode(coder, channel, soft):
    bits = bytearray(54)
    soft = 20 - 40 * bits_of(soft).astype(int) if isinstance(soft, str) else soft
    result = kernels.tetra_decode(coder, channel, soft.astype(np.int8), bits)
    return text_of(unpacked(bits)[: blocks.INFORMATION_BITS[channel]]), result


def test_control_channels(vectors):
    assert len(vectors["control"]) == 12
    for vector in vectors["control"]:
        code, type1 = code_of(vector), bits_of(vector["type1"])
        assert code << 2 | 3 == vector["scrambler_init"]
        if vector["channel"] == "AACH":
            type2 = type4 = coding.reed_muller(type1)
        else:
            type2 = coding.with_tail(coding.with_crc(type1))
            type3 = coding.code_control(type2)
            type4 = coding.interleave(type3)
            assert (text_of(type3), text_of(type4)) == (vector["type3"], vector["type4"])
        assert text_of(type2) == vector["type2"]
        assert text_of(coding.scramble(type4, code)) == vector["type5"]
        coder = kernels.tetra_coder_open(code, 1)
        assert decode(coder, CHANNELS[vector["channel"]], vector["type5"]) == (vector["type1"], 0)


def test_traffic_channels(vectors):
    assert len(vectors["traffic"]) == 6
    for vector in vectors["traffic"]:
        type1, depth = [bits_of(block) for block in vector["type1"]], vector["N"]
        assert [text_of(coding.code_traffic(block)) for block in type1] == vector["type3"]
        slots = coding.traffic_slots(type1, depth, code_of(vector))
        assert [text_of(slot) for slot in slots] == vector["type5"]
        coder = kernels.tetra_coder_open(code_of(vector), depth)
        decoded = [decode(coder, CHANNELS[vector["channel"]], slot) for slot in vector["type5"]]
        assert decoded[depth - 1 :] == [(block, 0) for block in vector["type1"]]


def test_a_restarted_coder_decodes_as_a_new_one(vectors):
    used = kernels.tetra_coder_open(1, 8)
    for vector in vectors["traffic"]:
        channel, settings = CHANNELS[vector["channel"]], (code_of(vector), vector["N"])
        new = kernels.tetra_coder_open(*settings)
        kernels.tetra_coder_restart(used, *settings)
        for slot in vector["type5"][1:]:
            assert decode(used, channel, slot) == decode(new, channel, slot)


def test_rate_one_third(vectors):
    type2, type3 = (vectors["rate_1_3"][stage] for stage in ("type2", "type3"))
    mother = coding.mother_code(bits_of(type2))
    assert text_of(coding.puncture(mother, (0, 1, 2, 4, 5, 6), len(type3))) == type3


def test_other_projects_bursts(shared_data):
    burst, block = json.loads((shared_data / "tetra" / "test_bursts.json").read_text())
    parts = (bits_of(burst[f"{name}_type1"]) for name in ("block1", "block2", "aach"))
    assert text_of(Cell(204, 1337, 1).sync_burst(*parts)) == burst["bits"]
    coder = kernels.tetra_coder_open(code_of(block), 1)
    assert decode(coder, blocks.HALF_SLOT, block["type5"]) == (block["type1"], block["bit_errors"])


def test_the_lowest_soft_bit_is_descrambled_like_any_other():
    type1 = np.random.default_rng(1).integers(0, 2, 268, np.uint8)
    type3 = coding.code_control(coding.with_tail(coding.with_crc(type1)))
    soft = np.where(coding.scramble(coding.interleave(type3), 5), -128, 127)
    coder = kernels.tetra_coder_open(5, 1)
    assert decode(coder, blocks.FULL_SLOT, soft) == (text_of(type1), 0)


def test_a_bad_crc_is_reported():
    coder = kernels.tetra_coder_open(5, 1)
    softs = np.random.default_rng(1).integers(-128, 128, (50, 432))
    assert all(decode(coder, blocks.FULL_SLOT, soft)[1] < 0 for soft in softs)


def test_reed_muller_decoding_is_maximum_likelihood():
    rng = np.random.default_rng(1)
    words = [coding.scramble(coding.reed_muller(fields((data, 14))), 5) for data in range(1 << 14)]
    signs = 1 - 2 * np.array(words).astype(int)
    coder = kernels.tetra_coder_open(5, 1)
    for data in rng.integers(0, 1 << 14, 200):
        soft = np.rint(30 * signs[data] + rng.normal(0, 22, 30)).clip(-127, 127).astype(int)
        assert signs[int(decode(coder, blocks.AACH, soft)[0], 2)] @ soft == (signs @ soft).max()
        hard = 30 * signs[data]
        hard[rng.choice(30, 3, replace=False)] *= -1
        assert decode(coder, blocks.AACH, hard) == (f"{data:014b}", 3)
