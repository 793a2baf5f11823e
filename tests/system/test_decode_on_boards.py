import pytest

from support.command_line import decoded, pagetra
from support.emulated_boards import IMAGES


@pytest.mark.parametrize("board", IMAGES)
def test_every_board_decodes_as_the_desktop_does(require_firmware, tmp_path, board):
    require_firmware(IMAGES[board])
    path = tmp_path / "page.wav"
    signal = ["--ric", 8, "--text", "Same everywhere", "--baud", 2400, "--ebn0", 16]
    assert pagetra("encode", *signal, "--rate", 19200, path).status == 0
    assert decoded(path).events("page")[0]["text"] == "Same everywhere"
    assert decoded(path, "--board", board).records == decoded(path).records
