"""Spoiled transfers on the MCU port, with the pins moving at any time."""

import pytest

from pagetra.modes.pocsag.transmitter import Page
from support.fake_board import FakeBoard
from support.mcu import transfer_bits

BITS = transfer_bits([1, 2, 3, 4, 5, 6], [0, 7], [0, 1, 0, 1, 0, 1], rate=1)


def spoiled(rng, bits):
    bits, at = list(bits), rng.randrange(len(bits))
    match rng.randrange(4):
        case 0:
            del bits[at : at + rng.choice([1, 2, 144])]
        case 1:
            bits[at:at] = rng.choices([0, 1], k=rng.choice([1, 2, 300]))
        case _:
            for place in rng.sample(range(len(bits)), rng.randint(1, 3)):  # The CRC sees three.
                bits[place] ^= 1
    return bits


def clock_in(board, bits, rng):
    for board.pdat in bits:
        board.clock_pclk()
        board.turn(rng.random() < 0.05)
    board.pdat = 0
    board.turn(600)


@pytest.mark.usefixtures("no_collections")
def test_only_a_whole_transfer_is_stored(rounds, tmp_path_factory):
    for rng in rounds(10):
        board = FakeBoard(tmp_path_factory.mktemp("flash"))
        before = board.program(mcu_send=rng.choice(["page", "word"]))
        board.transmit([Page(8, "under way")])
        board.turn(rng.randrange(100))
        for _ in range(3):
            board.pdat = rng.random() < 0.8
            board.turn(rng.randrange(6))
            clock_in(board, spoiled(rng, BITS), rng)
        assert board.client.request("settings")["settings"] == before
        assert board.status()["state"] == "MONITOR"
        assert board.mcu.levels["send"] == board.mcu.levels["dfin"] == 1

        board.pdat = 1
        board.turn(3)
        clock_in(board, BITS, rng)
        assert board.client.request("settings")["settings"]["rics"] == [8, 23, 24, 39, 40, 55]
