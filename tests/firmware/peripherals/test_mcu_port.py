import numpy as np
import pytest

from pagetra.modes.pocsag.transmitter import Page, batch_words, page_words, transmission_bits
from support.fake_board import FakeBoard
from support.mcu import as_sent, transfer_bits

IDS = [0, 1, 0x3FFFF, 3000, 4000, 4000]
BITS = transfer_bits(IDS, (2, 7), (0, 1, 1, 0, 0, 0), rate=1, bsb_width=3, inverted=1)


@pytest.fixture
def board(tmp_path):
    board = FakeBoard(tmp_path)
    board.program(rics=[8, 17, 26], trim_hz=700)
    return board


def transfer(board, bits):
    board.pdat = 1
    board.turn(3)
    assert not board.mcu.levels["dfin"]
    assert not board.radio.is_awake
    for bit in bits:
        board.pdat = bit
        board.clock_pclk()
    board.pdat = 0
    board.turn(60)
    assert board.mcu.levels["dfin"]
    return board.mcu.was_stored


def test_a_transfer_sets_every_field_and_keeps_the_rest(board):
    before = board.client.request("settings")["settings"]
    assert transfer(board, BITS)
    assert board.client.request("settings")["settings"] == {
        **before,
        "pager": True,
        "rics": [2, 15, 2097151, 24002, 32002, 32002],
        "bauds": [1200],
        "polarity": "inverted",
        "bsb_lead_us": 8000,
    }
    assert board.status()["state"] == "WAIT"


@pytest.mark.parametrize(
    "bits",
    [
        [],
        BITS[:100],
        [*BITS, 0],
        [*BITS[:50], 1 - BITS[50], *BITS[51:]],
        BITS[:40] + BITS[39:-1],
        [0] * 144,
        [1] * 144,
        transfer_bits(IDS, (0, 0), [0] * 6, rate=3),
    ],
    ids=["silent", "torn", "long", "flipped", "slipped", "low", "high", "reserved"],
)
def test_a_bad_transfer_is_not_stored(board, bits):
    before = board.client.request("settings")
    assert transfer(board, bits) is False
    assert board.client.request("settings") == before
    assert "not stored" in board.client.take_events()[0]["text"]
    assert board.status()["state"] == "MONITOR"


def test_stray_clocks_and_a_stuck_pdat_do_not_keep_it_off_air(board):
    board.pdat = 1
    board.turn(60)
    board.transmit([Page(8, "heard")])
    for _ in range(100):
        board.clock_pclk()
        board.turn(1)
    assert len(board.mcu.pages) == 1


def test_pages_come_with_function_id_and_words(board):
    pages = [Page(17, "A longer message, over a sync word", 1), Page(26, function=2)]
    board.transmit(pages)
    board.run_ms(3000)
    assert board.mcu.pages == [(1, 1, as_sent(page_words(pages[0]))), (2, 2, [])]


def test_a_word_beyond_repair_has_its_flag_set(board):
    words = batch_words([Page(8, "Eleven char")])
    words[3] ^= 0x01041040
    bits = transmission_bits(words)
    board.capture.air += np.packbits(np.repeat(bits ^ 1, 64)).tobytes()
    board.run_ms(2000)
    ((_, _, sent),) = board.mcu.pages
    assert [flag for _, flag in sent] == [0, 1, 0, 0]
