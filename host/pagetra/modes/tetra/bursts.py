"""Continuous downlink bursts, and their modulation."""

from dataclasses import dataclass

import numpy as np

from pagetra.channel.bit_arrays import Bits, bits_of, fields
from pagetra.channel.pulses import shape
from pagetra.channel.radio import Complex, phasors
from pagetra.modes.tetra.coding import control_block, reed_muller, scramble, scrambling_code
from pagetra_firmware.tetra.sync import SlotClock

IDLE_CONTROL = bits_of("00001001001001")  # access assignments
UNALLOCATED = bits_of("11000000000000")
TRAFFIC = fields((3, 2), (4, 6), (0, 6))
TAIL_SYMBOLS = 8

_N = bits_of("1101000011101001110100")
_P = bits_of("0111101001000011011110")
_Q = bits_of("1011011100000110101101")
_Y = bits_of("11000001100111001110100111000001100111")
_F = bits_of("1" * 8 + "0" * 64 + "1" * 8)
_PAIR = bits_of("00")
_EIGHTH_TURNS = np.array([1, 3, -1, -3])  # for the pairs 00, 01, 10 and 11
_ROLL_OFF = 0.35


def _steps(bits: Bits) -> np.ndarray:
    return np.asarray(_EIGHTH_TURNS[2 * bits[0::2] + bits[1::2]])


def _burst(parts: list[Bits], split: int) -> Bits:
    """Each phase pair brings the steps of its side of `split` back to a whole turn."""
    bits = np.concatenate([_Q[10:], _PAIR, *parts, _PAIR, _Q[:10]])
    for place, span in ((12, bits[14:split]), (498, bits[split:498])):
        pair = list(_EIGHTH_TURNS % 8).index(-_steps(span).sum() % 8)
        bits[place : place + 2] = divmod(pair, 2)
    return bits


@dataclass(frozen=True)
class Cell:
    mcc: int
    mnc: int
    colour: int

    @property
    def code(self) -> int:
        return scrambling_code(self.mcc, self.mnc, self.colour)

    def sync_block(self, time: int) -> Bits:
        clock = SlotClock()
        clock.set(time)
        when = ((clock.slot - 1, 2), (clock.frame, 5), (clock.multiframe, 6))
        return fields(
            (2, 4), (self.colour, 6), *when, (0, 8), (self.mcc, 10), (self.mnc, 14), (0, 5)
        )

    def sync_burst(self, sync: Bits, half_slot: Bits, access: Bits = UNALLOCATED) -> Bits:
        first, second = control_block(sync, 0), control_block(half_slot, self.code)
        return _burst([_F, first, _Y, scramble(reed_muller(access), self.code), second], 216)

    def control_burst(self, *blocks: Bits, access: Bits = IDLE_CONTROL) -> Bits:
        """Of one full slot or two halves."""
        coded = np.concatenate([control_block(block, self.code) for block in blocks])
        return self.normal_burst(coded, access, is_split=len(blocks) == 2)

    def normal_burst(self, coded: Bits, access: Bits = TRAFFIC, is_split: bool = False) -> Bits:
        aach = scramble(reed_muller(access), self.code)
        training = _P if is_split else _N
        return _burst([coded[:216], aach[:14], training, aach[14:], coded[216:]], 244)


def modulate(bits: Bits, delay_symbols: float = 0) -> Complex:
    """pi/4-DQPSK of unit power, at two samples a symbol."""
    symbols = phasors(np.cumsum([0, *_steps(bits)]) / 8)
    return shape(symbols, 2, _ROLL_OFF, TAIL_SYMBOLS, delay_symbols)
