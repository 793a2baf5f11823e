"""The TEDS bursts that `encode` writes."""

import numpy as np

from pagetra.channel.bit_arrays import Bits, unpacked
from pagetra.channel.link import Transmission
from pagetra.modes.teds.request import Request
from pagetra.modes.teds.transmitter import coded_payload, transmit_bursts
from pagetra.modes.tetra.encoding import signalling_blocks
from pagetra.modes.tetra.signalling import null_block
from pagetra_firmware.teds.formats import RAW_DATA_MARK, RAW_DATA_START, Format

_IDLE_BURSTS = 2  # before the first with content


def transmit(request: Request) -> Transmission:
    format = Format(request.bandwidth, request.qam, request.code_rate)
    idle = [null_block(format.mac_bits)] * _IDLE_BURSTS
    blocks = [
        *idle,
        *signalling_blocks(request, format.mac_bits),
        *_data_blocks(request.payload, format),
    ]
    payloads = [np.pad(block, (0, format.payload_bits - len(block))) for block in blocks]
    return transmit_bursts(
        [coded_payload(bits, format) for bits in payloads], format, request.antennas
    )


def _data_blocks(data: bytes, format: Format) -> list[Bits]:
    size = format.payload_bits // 8 - RAW_DATA_START
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    return [unpacked(bytes([RAW_DATA_MARK]) + len(piece).to_bytes(2) + piece) for piece in pieces]
