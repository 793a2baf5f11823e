"""Spoiled files in a board's log."""

import shutil

import pytest

from fuzz.mutation import spoiled_bytes
from pagetra.listening.board_log import BoardLog
from pagetra.modes.pocsag.transmitter import Page
from support.fake_board import FakeBoard
from support.logs import SAFE_WITHIN_MS


def fetched(board):
    log = BoardLog(board.client)
    return [event["text"] for batch in log.fetch(0, log.last) for event in batch], log


@pytest.mark.usefixtures("no_collections")
def test_a_board_with_a_spoiled_log_receives_and_invents_nothing(rounds, tmp_path):
    whole, folder = tmp_path / "whole", tmp_path / "spoiled"
    whole.mkdir()
    board, texts = FakeBoard(whole), [f"page {number}" for number in range(12)]
    board.program()
    board.transmit([Page(8 + number, text) for number, text in enumerate(texts)])
    board.run_ms(4000 + SAFE_WITHIN_MS)
    assert fetched(board)[0] == texts

    for rng in rounds(30):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(whole, folder)
        path = rng.choice(sorted((folder / "pagetra.log").iterdir()))
        if rng.random() < 0.8:
            path.write_bytes(spoiled_bytes(rng, path.read_bytes()))
        else:
            path.rename(
                path.with_name(
                    rng.choice(["x.records", "-1.records", ".records", "9" * 30 + ".records"])
                )
            )
        board = FakeBoard(folder)
        board.transmit([Page(8, "new")])
        assert [event["text"] for event in board.run_ms(2000) if event["type"] == "page"] == [
            "new"
        ]
        kept, log = fetched(board)
        assert set(kept) <= {*texts, "new"}
        assert "new" in kept or log.problem
