"""The log within the application, on made-up hardware."""

import json
from datetime import UTC, datetime

import pytest

from pagetra.errors import InputError
from pagetra.modes.pocsag.transmitter import Page
from pagetra_firmware.log.clock import Clock
from pagetra_firmware.log.records import (
    MAX_JSON_BYTES,
    NUMBERS_A_BOOT,
    encode_record,
    event_of,
    sequence_of,
)
from pagetra_firmware.log.ring import Ring
from pagetra_firmware.log.selection import Selection
from pagetra_firmware.protocols import type_of
from pagetra_firmware.settings.file import SettingsFile
from pagetra_firmware.settings.values import default_settings
from support.fake_board import TICKS_A_MS, FakeBoard
from support.logs import SAFE_WITHIN_MS

OURS = Page(1234565, "for us")


@pytest.fixture
def board(tmp_path, no_collections):
    board = FakeBoard(tmp_path)
    board.program()
    return board


def hear(board, page=OURS):
    board.transmit([page])
    (event,) = board.run_ms(2000)
    return event


def stored(board):
    lines = board.client.request("log", after=0).get("payload", b"").splitlines()
    return [event_of(line) for line in lines]


def files_of(folder):
    return {path.name: path.read_bytes() for path in (folder / "pagetra.log").iterdir()}


def test_a_number_lost_in_a_power_cut_is_never_given_again(board, tmp_path):
    lost = hear(board)
    restarted = FakeBoard(tmp_path)
    assert stored(restarted) == []
    event = hear(restarted)
    assert event["board"] == lost["board"]
    assert (lost["sequence"], event["sequence"]) == (NUMBERS_A_BOOT + 1, 2 * NUMBERS_A_BOOT + 1)


@pytest.mark.parametrize("baud", [512, 2400])
@pytest.mark.parametrize("wake_bits", [64, 544])
def test_a_pager_writes_in_time_and_with_rf_off_if_it_can(board, monkeypatch, baud, wake_bits):
    board.program(pager=True, rics=[OURS.ric], bauds=[baud], wake_bits=wake_bits)
    append, rf_at_steps = Ring.append, []

    def watched(*arguments):
        for _ in append(*arguments):
            rf_at_steps.append(board.radio.is_awake)
            yield
        rf_at_steps.append(board.radio.is_awake)

    monkeypatch.setattr(Ring, "append", watched)
    board.transmit([OURS], baud)
    while not (events := board.client.take_events()):
        pass
    heard_ticks = board.capture.now_ticks
    while not rf_at_steps or board.client.request("log")["safe"] < events[0]["sequence"]:
        board.turn(1)
    assert board.capture.now_ticks - heard_ticks < SAFE_WITHIN_MS * TICKS_A_MS
    if wake_bits / baud > 0.1:
        assert rf_at_steps == [False] * 4


def test_going_off_air_saves_what_is_waiting(board, tmp_path):
    hear(board)
    board.application.station.go_off_air()
    assert [event["text"] for event in stored(FakeBoard(tmp_path))] == ["for us"]


def test_metadata_keeps_text_out_of_flash_but_not_from_the_host(board, tmp_path):
    board.program(log="metadata")
    assert hear(board)["text"] == "for us"
    board.run_ms(SAFE_WITHIN_MS)
    (event,) = stored(FakeBoard(tmp_path))
    assert (event["ric"], event["withheld"]) == (OURS.ric, True)
    assert b"for us" not in b"".join(files_of(tmp_path).values())


def test_a_log_that_is_off_is_not_written_but_can_be_read(board, tmp_path):
    hear(board)
    board.program(log="off")
    before, restarted = files_of(tmp_path), FakeBoard(tmp_path)
    assert "sequence" not in hear(restarted)
    restarted.run_ms(SAFE_WITHIN_MS)
    assert (files_of(tmp_path), len(stored(restarted))) == (before, 1)


def test_settings_from_before_the_log_still_load(tmp_path):
    settings = default_settings("sx127x")
    del settings["log"]
    SettingsFile(str(tmp_path)).store(settings)
    assert "sequence" in hear(FakeBoard(tmp_path))


def test_an_unknown_version_is_reported_and_left_untouched(board, tmp_path):
    hear(board)
    board.application.station.go_off_air()
    (tmp_path / "pagetra.log/header").write_text(json.dumps({"version": 2}))
    before, restarted = files_of(tmp_path), FakeBoard(tmp_path)
    assert "sequence" not in hear(restarted)
    restarted.run_ms(SAFE_WITHIN_MS)
    problem = restarted.status()["log_problem"]
    assert "has version 2" in problem
    assert restarted.display.shown[0] == problem
    assert files_of(tmp_path) == before


def test_a_damaged_header_renames_the_log_and_keeps_its_records(board, tmp_path):
    first = hear(board)
    board.application.station.go_off_air()
    (tmp_path / "pagetra.log/header").write_bytes(b"\xff" * 20)
    restarted = FakeBoard(tmp_path)
    second = hear(restarted)
    assert second["board"] != first["board"]
    assert second["sequence"] > first["sequence"]
    assert stored(restarted)[0]["text"] == "for us"


def test_a_log_that_cannot_be_opened_does_not_stop_reception(tmp_path):
    (tmp_path / "pagetra.log").write_text("in the way")
    board = FakeBoard(tmp_path)
    board.program()
    assert hear(board)["text"] == "for us"
    assert "cannot log to its flash" in board.status()["log_problem"]


def test_a_time_page_sets_the_clock_unless_a_host_has(board):
    time_page = Page(216, "YYYYMMDDHHMMSS240229235958", function=3)
    told_ms = datetime(2024, 2, 29, 23, 59, 58, tzinfo=UTC).timestamp() * 1000
    assert "time_ms" not in hear(board)
    assert hear(board, time_page)["time_ms"] == told_ms
    assert hear(board)["time_ms"] == pytest.approx(told_ms + 2000, abs=400)
    board.client.request("clock", time_ms=5000)
    assert 5000 < hear(board, time_page)["time_ms"] < 7000


@pytest.mark.parametrize(
    "text", ["2000-01-01T00:00:00Z", "2025-03-01T12:34:56Z", "2099-12-31T23:59:59Z"]
)
def test_dates_agree_with_the_standard_library(text):
    clock = Clock(lambda: 0)
    clock.set_by_page(text.rstrip("Z"), 0)
    assert clock.time_ms(0) is None
    clock.set_by_page(text, 0)
    assert clock.time_ms(0) == datetime.fromisoformat(text).timestamp() * 1000


def test_routine_reports_are_thinned_out_and_news_is_not():
    selection = Selection()

    def keeps(event, uptime_ms):
        return selection.keeps(event, type_of({**event, "protocol": "tetra"}), uptime_ms)

    good = {"type": "quality", "locked": True}
    assert [s for s in range(700) if keeps(good, 1000 * s)] == [0, 300, 600]
    assert keeps({"type": "quality", "locked": False}, 601_000)
    cell = {"type": "cell", "mcc": 262}
    assert [keeps(one, 0) for one in (cell, cell, {**cell, "mcc": 1})] == [1, 0, 1]
    assert not keeps({"type": "traffic"}, 0)


def test_an_overlong_record_is_shortened_and_says_so():
    line = encode_record(7, {"type": "page", "text": "\0" * 9000, "raw": "\0" * 9000})[:-1]
    assert len(line) < MAX_JSON_BYTES
    assert (sequence_of(line), event_of(line)["truncated"]) == (7, True)


def test_a_slow_link_gets_one_record_at_a_time_and_no_samples(tmp_path):
    board = FakeBoard(tmp_path, link_bytes_a_second=11_520)
    board.program()
    hear(board), hear(board)
    assert len(stored(board)) == 1
    with pytest.raises(InputError, match="too slow to record"):
        board.client.request("record", on=True)


def test_samples_stop_when_the_host_stops_asking(board):
    board.client.request("record", on=True)
    assert {event["type"] for event in board.run_ms(31_000)} == {"samples"}
    assert board.run_ms(1000) == []
