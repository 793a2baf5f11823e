import pytest

from pagetra.boards.in_process import InProcessBoard
from support.command_line import pagetra
from support.emulated_boards import IMAGES


@pytest.mark.parametrize("board", IMAGES)
def test_every_board_gives_the_desktops_answers(require_firmware, board):
    require_firmware(IMAGES[board])
    records = pagetra("selftest", "--board", board, "--output", "json").records
    assert records == pagetra("selftest", "--output", "json").records
    assert records
    assert all(record["ok"] for record in records)


def test_a_wrong_answer_fails(monkeypatch):
    monkeypatch.setattr(InProcessBoard, "decode_block", lambda *_: {"bits": "0"})
    result = pagetra("selftest", "--mode", "pocsag")
    assert result.status == 1
    assert "FAIL  bch" in result.out
