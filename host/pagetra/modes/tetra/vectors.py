"""TETRA vectors for `selftest`."""

from collections.abc import Iterator

import numpy as np

from pagetra.channel.antipodal import quantise, send_bits
from pagetra.channel.bit_arrays import text_of
from pagetra.channel.link import Link, Transmission, as_samples
from pagetra.codes.viterbi import viterbi_code
from pagetra.modes.tetra import RATE_HZ
from pagetra.modes.tetra.bursts import Cell, modulate
from pagetra.modes.tetra.signalling import mac_blocks, sysinfo_block, text_message
from pagetra.receiving.streams import Stream
from pagetra.receiving.vectors import BlockVector, StreamVector, Vector


def vectors() -> Iterator[Vector]:
    rng = np.random.default_rng(1)
    for traceback, name in ((None, "whole block"), (32, "traceback 32")):
        code = viterbi_code(150, traceback=traceback)
        bits = rng.integers(0, 2, 150, np.uint8)
        soft = quantise(send_bits(code.encode(bits), 0.7, rng), 14).tobytes()
        yield BlockVector(f"viterbi, {name}", code.name, soft, text_of(bits), code.options)

    cell = Cell(262, 42, 7)
    (block,) = mac_blocks(1001, text_message(2001, "Привет"), 268)
    sync_burst = cell.sync_burst(cell.sync_block(3), sysinfo_block(420_025_000, 5))
    bits = np.concatenate([sync_burst, cell.control_burst(block)])
    signal = Link(8, -2500).carry(Transmission([modulate(bits, 0.3)], RATE_HZ, RATE_HZ), rng)
    events = [
        {"type": "cell", "mcc": 262, "mnc": 42, "colour": 7, "downlink_hz": 420_025_000},
        {"type": "message", "src": 2001, "dst": 1001, "text": "Привет"},
    ]
    yield StreamVector(
        "tetra from iq", "tetra", Stream("iq", RATE_HZ, [as_samples(signal)]), events
    )
    yield StreamVector(
        "tetra from bits", "tetra", Stream("bits", RATE_HZ, [bits.tobytes()]), events
    )
