"""Following a cell by its normal bursts alone: when told its code, and after a dropout."""

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.tetra.bursts import Cell
from pagetra.modes.tetra.coding import traffic_slots
from pagetra.modes.tetra.signalling import mac_blocks, sysinfo_block, text_message
from support.command_line import decoded
from support.events import of_type
from support.tetra_signals import decode, on_air

CELL = Cell(262, 1001, 5)
SYNC = CELL.sync_burst(CELL.sync_block(3), sysinfo_block(420_025_000, 1))


def texts(first, count):
    blocks = (mac_blocks(2, text_message(1, str(at)), 268) for at in range(first, first + count))
    return [CELL.control_burst(block) for (block,) in blocks]


def heard(events):
    return [(int(event["text"]), event.get("slot")) for event in of_type(events, "message")]


@pytest.mark.parametrize("offset_hz", [-3000, 0, 1200])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_given_its_code_a_cell_needs_no_sync_burst(offset_hz, is_mirrored):
    signal = on_air(texts(0, 20), 8, offset_hz)
    signal = signal.conj() if is_mirrored else signal
    assert heard(decode(signal, cell=CELL.code)) == [(at, None) for at in range(20)]
    assert heard(decode(signal)) == heard(decode(signal, cell=CELL.code ^ 1)) == []


def test_the_papers_traffic_channel_from_bits_and_iq(tmp_path):
    sent = np.random.default_rng(1).integers(0, 2, (12, 288), np.uint8)
    bursts = [CELL.normal_burst(coded) for coded in traffic_slots(list(sent), 1, CELL.code)]
    (tmp_path / "air.ubits").write_bytes(np.concatenate(bursts).tobytes())
    (tmp_path / "air_36k.cs16").write_bytes(as_samples(on_air(bursts, 10)))
    for name in ("air.ubits", "air_36k.cs16"):
        result = decoded(tmp_path / name, "--mode=tetra", "--cell=262-1001-5", "--slot=2")
        expected = [np.packbits(bits).tobytes().hex().upper() for bits in sent[1::4]]
        assert [event["data"] for event in result.events("traffic")] == expected


def test_after_a_dropout_it_goes_on_at_once_and_knows_the_slot():
    signal = on_air([SYNC, *texts(0, 100)], 10, 500)
    start, end = (np.flatnonzero(abs(signal))[0] + 510 * at for at in (11, 81))
    signal[start:end] = 0.1 * np.random.default_rng(1).normal(size=2 * (end - start)).view(complex)
    later = [pair for pair in heard(decode(signal)) if pair[0] > 10]
    assert later[-18:] == [(at, at % 4 + 1) for at in range(82, 100)]


def test_after_lost_samples_it_goes_on_but_names_no_slot_until_a_sync_burst():
    signal = on_air([SYNC, *texts(0, 30), SYNC, *texts(30, 4)], 10)
    events = heard(decode(np.delete(signal, range(6000, 6200))))
    assert events[-19:] == [(at, None) for at in range(15, 30)] + [
        (30 + at, 1 + at) for at in range(4)
    ]
