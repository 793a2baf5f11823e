"""TETRA test signals, and a short way to decode them."""

import numpy as np

from pagetra.channel.link import Link, Transmission, as_samples
from pagetra.modes.tetra.bursts import modulate
from pagetra.modes.tetra.encoding import downlink_bursts
from pagetra.modes.tetra.request import Request
from pagetra_firmware.protocols import open_receiver

RATE_HZ = 36000


def downlink(**request):
    return downlink_bursts(Request(**request))


def on_air(bursts, ebn0_db=20, offset_hz=0, seed=1, channel="AWGN", delay=0.3):
    sent = Transmission([modulate(np.concatenate(bursts), delay)], RATE_HZ, RATE_HZ)
    return Link(ebn0_db, offset_hz, channel).carry(sent, np.random.default_rng(seed))


def decode(signal, **options):
    """All the events in an array of I/Q or of bits."""
    is_iq = np.iscomplexobj(signal)
    receiver = open_receiver("tetra", "iq" if is_iq else "bits", RATE_HZ, options)
    return [*receiver.feed(as_samples(signal) if is_iq else signal.tobytes()), *receiver.flush()]
