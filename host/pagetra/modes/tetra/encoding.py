"""The TETRA downlink that `encode` writes: whole multiframes, with every slot filled."""

from collections import deque

import numpy as np

from pagetra.channel.bit_arrays import Bits, unpacked
from pagetra.channel.link import Transmission
from pagetra.errors import InputError
from pagetra.modes.tetra import RATE_HZ
from pagetra.modes.tetra.bursts import IDLE_CONTROL, Cell, modulate
from pagetra.modes.tetra.coding import TRAFFIC_BITS, traffic_slots
from pagetra.modes.tetra.request import Request, ShortData
from pagetra.modes.tetra.signalling import (
    mac_blocks,
    null_block,
    status_message,
    sysinfo_block,
    text_message,
)
from pagetra_firmware.tetra.sync import CONTROL_FRAME, FRAMES, SLOTS, SlotClock

_FULL_SLOT_BITS = 268
_HALF_SLOT_BITS = 124


def transmit(request: Request) -> Transmission:
    bits = np.concatenate(downlink_bursts(request))
    return Transmission([modulate(bits)], RATE_HZ, RATE_HZ, bits)


def downlink_bursts(request: Request) -> list[Bits]:
    """Slot 1 is the control channel, and idle slots hold sync bursts, as seen on air."""
    cell = Cell(request.mcc, request.mnc, request.colour)
    sysinfo = sysinfo_block(request.carrier_hz, request.location_area)
    signalling = deque(signalling_blocks(request, _FULL_SLOT_BITS))
    traffic = deque(_traffic_slots(request, cell))
    clock = SlotClock()
    bursts: list[Bits] = []
    while not bursts or signalling or traffic or len(bursts) % (SLOTS * FRAMES):
        is_control_frame = clock.frame == CONTROL_FRAME
        is_sync_due = is_control_frame and clock.slot == SLOTS - (clock.multiframe + 1) % SLOTS
        is_free = clock.frame > 1 or clock.multiframe > 1  # a receiver gets one frame to lock
        if clock.slot == 1 and not is_sync_due:
            is_sending = signalling and is_free and not is_control_frame
            blocks = (
                [signalling.popleft()] if is_sending else [null_block(_HALF_SLOT_BITS), sysinfo]
            )
            bursts.append(cell.control_burst(*blocks, access=IDLE_CONTROL))
        elif clock.slot == request.slot and traffic and is_free and not is_control_frame:
            bursts.append(cell.normal_burst(traffic.popleft()))
        else:
            bursts.append(cell.sync_burst(cell.sync_block(clock.time), sysinfo))
        clock.tick()
    return bursts


def signalling_blocks(request: ShortData, bit_count: int) -> list[Bits]:
    texts = (text_message(request.src, text, i % 256) for i, text in enumerate(request.texts))
    statuses = (status_message(request.src, status) for status in request.statuses)
    sdus = (*texts, *statuses)
    return [block for sdu in sdus for block in mac_blocks(request.dst, sdu, bit_count)]


def _traffic_slots(request: Request, cell: Cell) -> list[Bits]:
    if not request.payload:
        return []
    if request.slot == 1:
        raise InputError("slot 1 is the control channel; put traffic on --slot 2, 3 or 4")
    if request.tch == "7.2" and request.interleave != 1:
        raise InputError("TCH/7.2 is not interleaved; leave out --interleave")
    size = TRAFFIC_BITS[request.tch]
    bits = unpacked(request.payload)
    blocks = np.pad(bits, (0, -len(bits) % size)).reshape(-1, size)
    return traffic_slots(list(blocks), request.interleave, cell.code)
