"""TEDS vectors for `selftest`."""

from collections.abc import Iterator

import numpy as np

from pagetra.channel.link import Link, as_samples
from pagetra.codes.turbo.vectors import turbo_vectors
from pagetra.modes.teds.transmitter import coded_payload, transmit_bursts
from pagetra.receiving.streams import Stream
from pagetra.receiving.vectors import StreamVector, Vector
from pagetra_firmware.teds.formats import Format

# Bandwidth, antennas, QAM and Eb/N0.
_CASES = ((25, 1, 16, 14), (25, 2, 4, 12), (50, 1, 4, 12), (50, 2, 16, 16))


def vectors() -> Iterator[Vector]:
    yield from turbo_vectors()
    for bandwidth, antennas, qam, ebn0_db in _CASES:
        rng = np.random.default_rng(2)
        format = Format(bandwidth, qam, "1/2")
        data = b"\xc0\x00\x08" + rng.bytes(8)
        payload = np.unpackbits(np.frombuffer(data, np.uint8), count=format.payload_bits)
        sent = transmit_bursts([coded_payload(payload, format)], format, antennas)
        signal = Link(ebn0_db, 150, "TU50").carry(sent, rng)
        tail = len(signal) // 10
        stream = Stream("iq", sent.rate_hz, [as_samples(signal[tail:-tail])])
        event = {"type": "traffic", "data": data[3:].hex().upper(), "antennas": antennas}
        name = f"teds, {bandwidth} kHz, {qam}-QAM, antennas: {antennas}"
        yield StreamVector(name, "teds", stream, [event], {"bandwidth": bandwidth})
