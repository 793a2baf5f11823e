"""TETRA's channel coding, stage by stage, for the test transmitter."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pagetra.channel.bit_arrays import Bits, fields
from pagetra.codes.crc import with_crc
from pagetra.codes.viterbi import mother_code, with_tail

SLOT_BITS = 432
TRAFFIC_BITS = {"7.2": 432, "4.8": 288, "2.4": 144}
_INTERLEAVER_STEPS = {120: 11, 216: 101, 432: 103}
_SCRAMBLER_TAPS = 0xDB710641
_RM_PARITY = (
    *(0x9B60, 0x2DE0, 0xFC20, 0xE03C, 0x983A, 0x5436, 0x2C2E),
    *(0xFFDF, 0x8339, 0x42B5, 0x21AD, 0x1273, 0x096B, 0x04E7),
)


def scrambling_code(mcc: int, mnc: int, colour: int) -> int:
    return mcc << 20 | mnc << 6 | colour


def puncture(mother: Bits, kept: Sequence[int], count: int, skip_after: int | None = None) -> Bits:
    """Keep these places of every eight, less one more after each `skip_after`."""
    index = np.arange(count)
    index += index // skip_after if skip_after else 0
    return np.asarray(mother[8 * (index // len(kept)) + np.take(kept, index % len(kept))])


def interleave(bits: Bits, step: int | None = None) -> Bits:
    step = step or _INTERLEAVER_STEPS[len(bits)]
    interleaved = np.empty_like(bits)
    interleaved[step * np.arange(1, len(bits) + 1) % len(bits)] = bits
    return interleaved


@lru_cache(maxsize=16)
def _scrambling_sequence(code: int, count: int) -> Bits:
    register, sequence = code << 2 | 3, []
    for _ in range(count):
        sequence.append((register & _SCRAMBLER_TAPS).bit_count() & 1)
        register = register >> 1 | sequence[-1] << 31
    return np.array(sequence, np.uint8)


def scramble(bits: Bits, code: int) -> Bits:
    return bits ^ _scrambling_sequence(code, len(bits))


def reed_muller(bits: Bits) -> Bits:
    parity = int(np.bitwise_xor.reduce(np.array(_RM_PARITY) * bits))
    return np.concatenate([bits, fields((parity, 16))])


def code_control(type2: Bits) -> Bits:
    return puncture(mother_code(type2), (0, 1, 4), len(type2) * 3 // 2)


def control_block(type1: Bits, code: int) -> Bits:
    """BSCH, a half slot or a full one, by its length."""
    return scramble(interleave(code_control(with_tail(with_crc(type1)))), code)


def code_traffic(type1: Bits) -> Bits:
    """TCH/4.8 or TCH/2.4, by its length."""
    mother = mother_code(with_tail(type1))
    if len(type1) == TRAFFIC_BITS["4.8"]:
        return puncture(mother, (0, 1, 4), SLOT_BITS, 65)
    return puncture(mother, (0, 1, 2, 4, 5, 6), SLOT_BITS, 35)


def traffic_slots(blocks: Sequence[Bits], depth: int, code: int) -> list[Bits]:
    """`depth` - 1 more slots than blocks, since each is spread over that many."""
    if blocks and len(blocks[0]) == SLOT_BITS:
        return [scramble(block, code) for block in blocks]
    slots = np.zeros((len(blocks) + depth - 1, depth, SLOT_BITS // depth), np.uint8)
    for number, block in enumerate(map(code_traffic, blocks)):
        for part in range(depth):
            slots[number + part, part] = block[part::depth]
    return [scramble(interleave(slot.ravel()), code) for slot in slots]
