"""Hostile content behind good checks, sent as signals to MicroPython with a Pico's heap."""

import random
from itertools import cycle

import numpy as np
import pytest

from fuzz.mutation import spoiled_bytes
from fuzz.small_board import small_board
from pagetra.boards import connect
from pagetra.boards.linked import LinkedBoard
from pagetra.channel.bit_arrays import bits_of
from pagetra.modes.dmr import bursts as dmr_bursts
from pagetra.modes.dmr.signalling import RATES
from pagetra.modes.dmr.signalling import _reed_solomon_parity as reed_solomon_parity
from pagetra.modes.flex import words as flex
from pagetra.modes.flex.frames import SPEEDS, Phase, frame_levels
from pagetra.modes.pocsag.transmitter import (
    SYNC_WORD,
    Page,
    batch_words,
    codeword,
    transmission_bits,
)
from pagetra.modes.tetra.bursts import Cell
from pagetra.modes.tetra.signalling import sysinfo_block
from pagetra.outputs.plain import plain_line
from pagetra.receiving.decoding import timed
from pagetra_firmware.pocsag.options import CHARSETS, KINDS, MAX_PAGE_WORDS
from support import dmr_packets, tetra_pdus

pytestmark = pytest.mark.micropython

INPUTS = {
    "pocsag": ("pin", 76800),
    "tetra": ("bits", 36000),
    "dmr": ("bits", 9600),
    "flex": ("pin", 76800),
}
CELL = Cell(262, 42, 7)
DAPNET_RICS = (200, 208, 216, 224, 2504, 4512, 4520)


@pytest.fixture
def board(require_firmware, tmp_path):
    with small_board(require_firmware, tmp_path) as transport:
        yield LinkedBoard(transport)


def content(rng, longest):
    alphabet = rng.choice([range(256), b"\0\0\1\r\x1bA\x80\xc3\xd8\xdc\xed\xf4\xfe\xff", b"\xff"])
    return bytes(rng.choices(alphabet, k=rng.choice([rng.randrange(30), longest])))


def pocsag_ticks(words, preamble_bits=576):
    return np.packbits(np.repeat(transmission_bits(words, preamble_bits) ^ 1, 32)).tobytes()


def tetra_bits(blocks):
    """Each block is in the same slot of a new frame."""
    sync = CELL.sync_burst(CELL.sync_block(3), sysinfo_block(420_025_000, 5))
    idle = CELL.control_burst(bits_of(tetra_pdus.block()))
    frames = [[CELL.control_burst(bits_of(block)), idle, idle, idle] for block in blocks]
    return np.concatenate([sync, *(burst for frame in frames for burst in frame)]).tobytes()


def dmr_bits(contents):
    idle = dmr_bursts.burst(*dmr_bursts.IDLE, 1)
    bursts = [idle, idle, *(dmr_bursts.burst(*one, 1) for one in contents)]
    return dmr_bursts.base_station_bits((one, idle) for one in bursts).tobytes()


def pocsag_messages(rng):
    starts = [b"XTIME=1230010125", b"YYYYMMDDHHMMSS250101123000", b"123000   010125", b"1!*", b""]
    pages = []
    for ric in rng.choices([*DAPNET_RICS, 0, 2**21 - 1], k=6):
        longest = 400 if rng.random() < 0.1 else 80
        text = spoiled_bytes(rng, rng.choice(starts)) + content(rng, longest)
        pages.append(Page(ric, "".join(chr(byte & 127) for byte in text), rng.randrange(4)))
    options = {"kind": rng.choice(KINDS), "charset": rng.choice(list(CHARSETS))}
    return pocsag_ticks(batch_words(pages)), options


def tetra_messages(rng):
    blocks = []
    for _ in range(6):
        protocol = rng.choice([0x02, 0x09, 0x82, 0x89, 0x8A, rng.randrange(256)])
        header = [rng.choice([0, 1, 16]), 7] if protocol >= 0x80 else []
        data = bytes([protocol, *header, rng.randrange(30)]) + content(rng, 250)
        data = spoiled_bytes(rng, data, 8)[:255] if rng.random() < 0.3 else data
        sdu = tetra_pdus.udata(tetra_pdus.d_sds_data(tetra_pdus.octets(data)))
        is_long = len(sdu) >= 225
        blocks += (
            tetra_pdus.fragmented(sdu) if is_long else [tetra_pdus.block(tetra_pdus.resource(sdu))]
        )
        blocks.append(f"{rng.getrandbits(268):0268b}")
    return tetra_bits(blocks), {}


def dmr_messages(rng):
    contents = []
    for _ in range(4):
        if rng.random() < 0.5:
            header, *blocks = dmr_packets.defined_short(content(rng, 170), rng.randrange(24))
        else:
            ip = dmr_packets.udp(rng.choice([4007, 5016]), b"")
            data = ip + content(rng, 1200 if rng.random() < 0.2 else 60)
            data = spoiled_bytes(rng, data, 34) if rng.random() < 0.5 else data
            coding = rng.choice(list(RATES)), rng.random() < 0.5
            header, *blocks = dmr_packets.data(data[:1230], rng.choice([3, 4, 4, 10]), *coding)
        contents += [header, *blocks, (rng.randrange(16), rng.randbytes(12))]
    return dmr_bits(contents), {}


def flex_messages(rng):
    """Sound phases of every kind of entry, with some words changed."""
    frames = []
    for number in range(4):
        phase = Phase(
            [], [flex.checked(rng.getrandbits(17) << 4) for _ in range(rng.randrange(4))]
        )
        for capcode in rng.choices([1, 2_029_568, 4_297_068_542], k=6):
            text = bytes(byte & 127 for byte in content(rng, 40)).decode()
            entries = [*flex.alpha(capcode, text, most_words=7), flex.join_group(capcode, 0, 2)]
            entries += [*flex.binary(capcode, rng.randbytes(20), most_words=5), flex.tone(capcode)]
            phase.entries.append(rng.choice([*entries, flex.numeric(capcode, "12")]))
        words = phase.words()
        for place in rng.choices(range(len(words)), k=rng.choice([0, 1, 5])):
            words[place] = flex.checked(rng.getrandbits(17) << 4)
        frames.append(frame_levels(SPEEDS["3200/2"], number, [words, words]))
    return np.packbits(np.concatenate(frames).repeat(24) > 0).tobytes(), {}


def tetra_signalling(rng):
    """Sound PDUs of calls, broadcasts and locations, often with bits changed or cut off."""
    blocks = []
    for _ in range(40):
        number, noise = rng.randrange(3), f"{rng.getrandbits(160):0160b}"
        time = "101010" + noise[:18] + "11" + noise[18:66]
        starts = ["0A00", "0A4C", "0A4D", "0A4E", "8C000100", "C3000101", "030024475052", "0200"]
        data = tetra_pdus.octets(bytes.fromhex(rng.choice(starts)) + content(rng, 16)[:16])
        pdu = rng.choice(
            [
                tetra_pdus.d_setup(number, rng.randrange(3), *rng.choices(range(8), k=2)),
                tetra_pdus.d_tx_granted(number, rng.randrange(3)),
                tetra_pdus.d_release(number, rng.randrange(32)),
                "01000010" + tetra_pdus.field(number, 14) + noise[:10] + "0",
                time + "1" + "001" + noise[66:88] + "0",
                *[tetra_pdus.d_sds_data(data)] * 3,
            ]
        )
        flips = sum(1 << rng.randrange(len(pdu)) for _ in range(rng.choice([0, 0, 1, 3])))
        pdu = tetra_pdus.field(int(pdu, 2) ^ flips, len(pdu))[: rng.choice([220] * 5 + [30])]
        address = "110" + tetra_pdus.field(rng.randrange(3), 24) + noise[:6]
        blocks.append(tetra_pdus.block(tetra_pdus.resource(tetra_pdus.udata(pdu[:210]), address)))
    return tetra_bits(blocks), {"slot": 1}


def dmr_signalling(rng):
    """Link control of every kind, and locations in every transport."""
    contents = []
    for _ in range(12):
        opcode, features = rng.randrange(9), rng.choice([0, 0, 0x10, 0x68])
        control = bytes([opcode, features]) + content(rng, 7).ljust(7, b"A")[:7]
        contents.append((1, control + (reed_solomon_parity(control) ^ 0x969696).to_bytes(3)))
    report = bytes.fromhex("0d1a22047fffffff6939de7c51cb589c3282534e6c0048564770402b")
    sentence = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,,*6A"
    for _ in range(4):
        contents += dmr_packets.data(dmr_packets.udp(4001, spoiled_bytes(rng, report)[:200]), 4)
        contents += dmr_packets.defined_short(spoiled_bytes(rng, sentence)[:170], 3)
    return dmr_bits(contents), {}


def hear(board, mode, samples, options):
    receiver = board.open_receiver(mode, *INPUTS[mode], options)
    return [*receiver.feed(samples), *receiver.flush()]


@pytest.mark.parametrize("make", [pocsag_messages, tetra_messages, dmr_messages, flex_messages])
def test_a_small_board_hears_what_the_desktop_does(rounds, board, make):
    mode, texts = make.__name__.split("_")[0], 0
    with connect(None) as desktop:
        for rng in rounds(6):
            samples, options = make(rng)
            events = hear(desktop, mode, samples, options)
            assert hear(board, mode, samples, options) == events
            texts += sum("text" in event for event in events)
    assert texts


def test_a_reply_with_a_whole_frame_of_pages_fits_the_heap(board):
    samples, options = flex_messages(random.Random(11202))
    receiver = board.open_receiver("flex", *INPUTS["flex"], options)
    receiver.feed(samples)
    assert len(receiver.flush()) > 80


@pytest.mark.parametrize("make", [tetra_signalling, dmr_signalling])
def test_calls_and_positions_are_the_same_there_and_can_be_printed(rounds, board, make):
    mode, heard = make.__name__.split("_")[0], []
    with connect(None) as desktop:
        for rng in rounds(10):
            samples, options = make(rng)
            events = hear(desktop, mode, samples, options)
            assert hear(board, mode, samples, options) == events
            heard += map(timed, events[:-1])
    assert all(map(plain_line, heard))
    assert any("lat" in event for event in heard)
    assert {event["type"] for event in heard} > {"call", "message"}


def pocsag_loop(rng):
    """A page without end, in which some words are beyond repair."""
    errors = rng.choice([[0], [0, 3], [2, 3], [1, 4], rng.choices(range(5), k=4)])
    batch = [
        codeword(1 << 20 | rng.getrandbits(20)) ^ sum(1 << n for n in rng.sample(range(32), count))
        for _, count in zip(range(16), cycle(errors))
    ]
    start = pocsag_ticks(batch_words([Page(8, "x" * 200)])[:34])
    return start, pocsag_ticks([SYNC_WORD, *batch], 0)


def tetra_loop(rng):
    first, middle, *_ = tetra_pdus.fragmented(f"{rng.getrandbits(999):0999b}")
    loop = rng.choices([first, middle], [rng.choice([0, 1]), 5], k=4)
    return tetra_bits([first]), tetra_bits(loop)[510:]


def dmr_loop(rng):
    """Packets that never pass their CRC, from senders that change."""
    header, *blocks = dmr_packets.data(rng.randbytes(900), 4, "3/4", True)
    headers = [dmr_packets.with_byte(header, 7, rng.randrange(256)) for _ in range(2)]
    loop = rng.choices(
        [*headers, *blocks[1:]], [rng.randrange(9)] * 2 + [1] * len(blocks[1:]), k=9
    )
    return dmr_bits([header]), dmr_bits(loop)


@pytest.mark.parametrize("make", [pocsag_loop, tetra_loop, dmr_loop])
def test_a_message_without_end_does_not_fill_the_heap(rounds, board, make):
    mode = make.__name__.split("_")[0]
    for rng in rounds(4):
        start, loop = make(rng)
        receiver = board.open_receiver(mode, *INPUTS[mode], {})
        receiver.feed(start)
        heaps_bytes = [
            board.client.request("bench", loop, block_bytes=2048, repeats=64)["heap_bytes"]
            for _ in range(4)
        ]
        # The longest page takes 16 kB here, where a list's item is 8 bytes.
        assert max(heaps_bytes) - heaps_bytes[0] < 30_000
        assert receiver.flush()[-1]["blocks_ok"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_longest_page_fits_the_heap(board, kind):
    page = Page(4520, "!!" + "|" * (MAX_PAGE_WORDS * 20 // 7), function=0)
    ticks = pocsag_ticks(batch_words([page]))
    receiver = board.open_receiver("pocsag", "pin", 76800, {"kind": kind, "charset": "DE"})
    # `bench` drops the event: a board on air may also fail to send it, but must go on.
    for start in range(0, len(ticks), 2048):
        board.client.request("bench", ticks[start : start + 2048], block_bytes=2048, repeats=1)
    assert receiver.flush()[-1]["blocks_ok"] > MAX_PAGE_WORDS
