"""Faults that broke other receivers, traffic channels, and sensitivity."""

import tracemalloc

import numpy as np
import pytest

import pagetra_kernels as kernels
from pagetra.channel.bit_arrays import unpacked
from pagetra.channel.link import as_samples
from pagetra.channel.radio import white_noise
from pagetra.modes.tetra.bursts import TRAFFIC, Cell
from pagetra.modes.tetra.signalling import mac_blocks, null_block, status_message
from pagetra.modes.tetra.simulation import BlockExperiment
from pagetra_firmware.protocols import open_receiver
from support.events import of_type, texts
from support.lengths import brief_and_full, soak
from support.tetra_signals import RATE_HZ, decode, downlink, on_air

HOME = downlink(texts=("home",))
AWAY = downlink(texts=("away",), mnc=5, colour=9, carrier_hz=425_000_000)
CELL = Cell(901, 9999, 1)


def cells(events):
    return [(cell["mnc"], cell.get("downlink_hz")) for cell in of_type(events, "cell")]


@brief_and_full("minutes", 4, 60)
def test_noise_gives_no_cell_and_takes_no_memory(minutes):
    rng = np.random.default_rng(1)
    receiver = open_receiver("tetra", "iq", RATE_HZ, {})
    for minute in range(minutes):
        noise = rng.integers(-2000, 2000, 2 * 60 * RATE_HZ, np.int16)
        noise[::2] += 1500 * (minute % 10 == 0)  # a carrier passes for the tone of a sync burst
        samples = noise.tobytes()
        tracemalloc.start()
        assert not receiver.feed(samples)
        assert tracemalloc.get_traced_memory()[0] < 500
        tracemalloc.stop()
    (summary,) = receiver.flush()
    assert summary["t_ms"] == 60_000 * minutes
    assert (summary["blocks_ok"], summary["blocks_failed"]) == (0, 0)


def test_loss_of_signal_is_told_and_its_return_followed():
    gap = white_noise(RATE_HZ + 77, 0.02, np.random.default_rng(1))
    events = decode(np.concatenate([on_air(HOME), gap, on_air(HOME, offset_hz=2000)]))
    story = [event["type"] for event in events if not event.get("locked")]
    assert story == ["cell", "message", "quality", "cell", "message", "summary"]


@pytest.mark.parametrize("is_on_one_grid", [False, True])
def test_a_change_of_cell_is_followed(is_on_one_grid):
    parts = [on_air(HOME + AWAY)] if is_on_one_grid else [on_air(HOME), on_air(AWAY, 20, -3000)]
    events = decode(np.concatenate(parts))
    assert cells(events) == [(9999, 400e6), (5, 425e6)]
    assert texts(events) == ["home", "away"]


def test_no_later_cell_direct_call_or_successor_needs_another_coder(monkeypatch, shared_data):
    """It is 6 kB in one piece, which a small heap that has been in use may not have."""
    receiver = open_receiver("tetra", "bits", RATE_HZ, {})
    monkeypatch.delattr(kernels, "tetra_coder_open")
    assert texts(receiver.feed(np.concatenate(HOME + AWAY).tobytes())) == ["home", "away"]
    events = receiver.successor().feed((shared_data / "tetra/direct_call.ubits").read_bytes())
    assert of_type(events, "call")


def test_a_sync_block_that_passes_its_crc_by_chance_changes_nothing():
    bursts = list(HOME)
    bursts[2] = CELL.sync_burst(Cell(1, 2, 3).sync_block(1000), null_block(124))
    events = decode(np.concatenate(bursts))
    assert (cells(events), texts(events)) == ([(9999, 400e6)], ["home"])


def test_the_cell_is_told_again_now_and_then():
    bursts = [CELL.sync_burst(CELL.sync_block(time), null_block(124)) for time in range(4400)]
    assert [cell["t_ms"] // 1000 for cell in of_type(decode(np.concatenate(bursts)), "cell")] == [
        0,
        61,
    ]


@pytest.mark.parametrize("wipes_training", [False, True])
def test_a_lost_block_never_splices_two_messages(wipes_training):
    bursts = downlink(texts=("a" * 40, "b" * 40, "c" * 40))
    for place in (8, 12):  # the end of the first and the start of the second
        spoilt = slice(None) if wipes_training else slice(14, 230)
        bursts[place][spoilt] = np.random.default_rng(place).integers(0, 2, 510)[spoilt]
    assert texts(decode(np.concatenate(bursts))) == ["c" * 40]


def test_two_receivers_do_not_mix():
    receivers = [open_receiver("tetra", "bits", RATE_HZ, {}) for _ in range(2)]
    events = [[], []]
    for bursts in zip(HOME, AWAY, strict=True):
        for receiver, burst, heard in zip(receivers, bursts, events, strict=True):
            heard += receiver.feed(burst.tobytes())
    assert [(cells(heard), texts(heard)) for heard in events] == [
        ([(9999, 400e6)], ["home"]),
        ([(5, 425e6)], ["away"]),
    ]


@pytest.mark.parametrize("slot", [1, 2, 3, 4])
@pytest.mark.parametrize("is_stolen", [False, True])
def test_messages_come_on_any_slot_and_in_stolen_halves(slot, is_stolen):
    (block,) = mac_blocks(7, status_message(8, 77), 124)
    bursts = list(HOME[:4] + HOME[8:])
    options = {"access": TRAFFIC} if is_stolen else {}
    bursts[3 + slot] = CELL.control_burst(block, null_block(124), **options)
    bursts[4:4] = HOME[4:8]
    events = decode(np.concatenate(bursts), blocks=True)
    message = of_type(events, "message")[-1]
    assert (message["status"], message["slot"], message["frame"]) == (77, slot, 3)
    assert any(event["channel"] == "STCH" for event in of_type(events, "block")) == is_stolen


@pytest.mark.parametrize(
    ("tch", "interleave"), [("7.2", 1), *((tch, n) for tch in ("4.8", "2.4") for n in (1, 4, 8))]
)
def test_traffic_gives_its_payload(tch, interleave):
    payload = np.random.default_rng(1).bytes(108 * 12)  # runs through frame 18
    options = {"slot": 3, "tch": tch, "interleave": interleave}
    signal = on_air(downlink(payload=payload, **options), 12)
    traffic = of_type(decode(signal, **options), "traffic")
    assert b"".join(bytes.fromhex(event["data"]) for event in traffic) == payload
    assert not any(event["damaged"] for event in traffic)
    unasked = decode(signal)
    assert not of_type(unasked, "traffic")
    assert (unasked[-1]["traffic_slots"], unasked[-1]["blocks_failed"]) == (
        len(traffic) + interleave - 1,
        0,
    )


def test_deep_interleaving_rides_out_a_lost_slot():
    payload = bytes(range(180))
    options = {"slot": 2, "tch": "2.4", "interleave": 8}
    bursts = downlink(payload=payload, **options)
    bursts[21] = unpacked(np.random.default_rng(1).bytes(64))[:510]
    traffic = of_type(decode(np.concatenate(bursts), **options), "traffic")
    assert b"".join(bytes.fromhex(event["data"]) for event in traffic) == payload
    assert [event["damaged"] for event in traffic] == [True] * 5 + [False] * 5


@pytest.mark.parametrize(
    ("channel", "published_esn0_db"), [("AWGN", 4.0), soak("TU50", 12.8), ("HT200", 12.4)]
)
def test_one_block_in_ten_is_lost_at_most(channel, published_esn0_db):
    rng, ebn0_db = np.random.default_rng(1), published_esn0_db + 0.5 - 3.01
    batches = 3 if channel == "AWGN" else 20  # In fading, losses come in runs.
    tallies = [BlockExperiment(channel).run(ebn0_db, 300, rng)["SCH/F"] for _ in range(batches)]
    assert np.mean([tally.fer for tally in tallies]) <= 0.1


def test_a_successor_hears_another_cell_as_a_new_receiver_does():
    first, second = (on_air(downlink(colour=colour, texts=("Hi",))) for colour in (1, 2))
    receiver = open_receiver("tetra", "iq", 36000, {})
    receiver.feed(as_samples(first[:20_000]))
    receiver = receiver.successor()
    assert [*receiver.feed(as_samples(second)), *receiver.flush()] == decode(second)
