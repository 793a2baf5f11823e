"""The application as a handheld, on made-up hardware."""

import json
from itertools import groupby

import pytest

from pagetra.errors import InputError
from pagetra.modes.pocsag.transmitter import Page
from pagetra_firmware.peripherals.handheld_parts import HandheldParts
from support.fake_board import FakeBoard
from support.handhelds import DAPNET, OWN, read_pixels, rubric_item, rubric_name, time_page


class Handheld(FakeBoard):
    def __init__(self, folder, battery_mv=3900, has_button=True, **settings):
        self.folder, self.battery_mv, self.beeps = folder, battery_mv, []
        parts = HandheldParts(is_button_fitted=has_button, battery_mv=lambda: self.battery_mv)
        super().__init__(folder, handheld=parts)
        if not self.application.station.is_programmed or settings:
            self.program(**DAPNET | settings)

    def hear(self, *pages):
        self.transmit(pages)
        return self.run_ms(len(self.capture.air) / 9.6 + 2500)

    def press(self, *kinds):
        for kind in kinds:
            self.client.request("screen", press=kind)
        return self.look()

    def look(self):
        self.run_ms(1000)
        return read_pixels(self.display.pixels) if self.display.is_lit else []

    def take_beeps(self):
        count, self.lines["buzzer"][:] = sum(self.lines["buzzer"]), [0]
        return count

    def texts(self):
        return [message.text for message in self.application.station.outputs[0].inbox.messages]

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {str(path.relative_to(self.folder)): path.read_bytes() for path in paths}


@pytest.fixture
def board(tmp_path):
    return Handheld(tmp_path)


def test_a_page_shows_with_its_name_local_time_and_level(tmp_path):
    board = Handheld(tmp_path, names={str(OWN): "Club"}, zone_offsets=[60])
    (event,) = board.hear(time_page(22, 30), Page(OWN, "Gr}~e aus K|ln"))
    assert (event["rssi_dbm"], board.take_beeps()) == (-97, 3)
    assert board.look()[:3] == ["23:30 ●1       Ψ▅ 65%", "●Club ─────────── 1/1", "Grüße aus Köln"]
    board.hear(time_page(23, 30))
    board.run_ms(5000)
    assert (board.look()[0][:5], board.look()[7][:12]) == ("00:30", "1 Jan 23:30 ")


def test_the_level_is_the_signals_and_not_that_of_the_noise_after_it(tmp_path):
    board = Handheld(tmp_path, pager=False, bauds=[512])
    board.radio.rssi_dbm = lambda: -80 if board.capture.air else -125
    board.transmit([Page(OWN, "Hello")], baud=512)
    assert [event["rssi_dbm"] for event in board.run_ms(9000)] == [-80]


@pytest.mark.parametrize("settings", [{}, {"rics": [OWN, 216]}, {"pager": False, "rics": []}])
def test_a_time_page_sets_the_clock_silently_and_dates_earlier_messages(tmp_path, settings):
    board = Handheld(tmp_path, **settings)
    board.hear(Page(OWN, "Early"))
    assert (board.look()[0][:5], board.look()[7], board.take_beeps()) == ("--:--", "─" * 21, 3)
    board.hear(time_page(8, 15))
    board.run_ms(5000)
    assert (board.look()[7][:5], board.take_beeps(), board.texts()) == ("08:14", 0, ["Early"])


def test_presses_go_through_pages_and_messages_and_mark_them_read(board):
    board.hear(Page(OWN, "Old"), Page(OWN, "word " * 30), Page(OWN, "New"))
    screens = [board.look()] + [board.press("short") for _ in range(5)]
    assert [(one[0][6:8], one[1][0], one[1][-3:], one[7][-4:]) for one in screens] == [
        ("●3", "●", "1/3", "────"),
        ("●2", "1", "1/3", "────"),
        ("●2", "●", "2/3", "1/2▼"),
        ("●1", "●", "2/3", " 2/2"),
        ("  ", "●", "3/3", "────"),
        ("  ", "1", "1/3", "────"),
    ]


def test_without_a_press_a_long_message_pages_by_itself_and_the_screen_goes_dark(board):
    board.hear(Page(OWN, "word " * 30))
    footings = [screen[7][-4:] if (screen := board.look()) else "dark" for _ in range(65)]
    assert [footing for footing, _ in groupby(footings)][-4:] in (
        ["1/2▼", " 2/2", "1/2▼", "dark"],
        [" 2/2", "1/2▼", " 2/2", "dark"],
    )
    assert (board.status()["unread"], board.press("short")[7][-4:]) == (1, "1/2▼")


def test_a_press_ends_the_alert(tmp_path):
    board = Handheld(tmp_path, tones={"": "-" * 16})
    board.hear(Page(OWN, "Wake up"))
    board.press("short")
    board.take_beeps()
    board.run_ms(10_000)
    assert board.take_beeps() == 0


def test_the_menu_deletes_mutes_and_shows_the_status_and_a_restart_remembers(board):
    board.hear(Page(OWN, "Keep"), Page(OWN, "Drop"))
    assert board.press("long", "short")[2:4] == [" Mute", "▶Delete this message"]
    board.hear(Page(OWN, "Meanwhile"))
    assert board.press("long")[2] == "Keep"
    assert "mute" in board.press("long", "long")[0]
    status = board.press("long", "short", "short", "short", "long")
    assert status[2:7] == [
        *("POCSAG pager", "439.9875 MHz", status[4], "Signal -97 dBm", "Battery 3.90 V")
    ]
    board = Handheld(board.folder)
    assert (board.texts(), board.status()["unread"]) == (["Meanwhile", "Keep"], 1)
    board.hear(Page(OWN, "Quiet"))
    assert (board.take_beeps(), sum(board.lines["led"])) == (0, 3)


def test_the_most_exact_tone_plays(tmp_path):
    tones = {"": ".", "/1": "..", "16": ". -.", "16/2": "....."}
    board = Handheld(tmp_path, rics=[8, 16, 24], tones=tones, silent=[24])
    beeps = []
    for ric, function in [(8, 3), (8, 1), (16, 1), (16, 2), (24, 1)]:
        board.hear(Page(ric, "Hello", function=function))
        beeps.append(board.take_beeps())
    assert (beeps, len(board.texts())) == ([1, 2, 3, 5, 0], 5)


@pytest.mark.parametrize(("has_button", "reminders"), [(True, 2), (False, 0)])
def test_it_reminds_until_the_page_is_read_if_it_has_a_button(tmp_path, has_button, reminders):
    board = Handheld(tmp_path, has_button=has_button, remind_s=20)
    board.hear(Page(OWN, "Call me"))
    board.run_ms(50_000)
    assert board.take_beeps() == 3 + reminders
    board.press("short")
    board.run_ms(50_000)
    assert board.take_beeps() == 0


def test_a_repeat_alerts_once_but_the_same_text_later_is_a_new_page(board):
    board.hear(Page(OWN, "Call me"), Page(OWN, "Call me"))
    board.hear(Page(OWN, "Call me"))
    assert (board.take_beeps(), board.texts()) == (3, ["Call me"])
    board.press("short")
    board.run_ms(300_000)
    board.hear(Page(OWN, "Call me"))
    assert (board.take_beeps(), board.texts()) == (3, ["Call me"] * 2)


@pytest.mark.parametrize(
    ("clock", "beeps", "count"), [([time_page(9, 2)], 0, 1), ([], 3, 1), ([time_page(12)], 3, 2)]
)
def test_after_a_power_cut_only_the_time_can_tell_a_repeat(board, clock, beeps, count):
    board.hear(time_page(9), Page(OWN, "Call me"))
    board = Handheld(board.folder)
    board.hear(*clock, Page(OWN, "Call me"))
    assert (board.take_beeps(), len(Handheld(board.folder).texts())) == (beeps, count)


@pytest.mark.parametrize("is_pager", [True, False])
def test_rubrics_come_silently_by_name_and_once_and_others_are_passed_over(tmp_path, is_pager):
    board = Handheld(tmp_path, rubrics=[4], pager=is_pager, rics=[OWN] * is_pager)
    news = [rubric_item(4, 1, "Band open"), rubric_item(5, 1, "Not wanted")]
    events = board.hear(rubric_name(4, "DX"), rubric_name(5, "Weather"), *news, *news)
    assert {event["rubric"] for event in events} == ({4} if is_pager else {4, 5})
    board.run_ms(2000)
    assert (board.texts(), board.take_beeps()) == (["Band open"], 0)
    assert Handheld(tmp_path).look()[1:3] == ["●DX ───────────── 1/1", "Band open"]


def test_the_last_30_pages_outlast_any_number_of_rubric_items(tmp_path):
    board = Handheld(tmp_path, rubrics=[4, 5])
    board.hear(*(Page(OWN, f"page {number}") for number in range(33)))
    items = [rubric_item(rubric, item, "news") for rubric in (4, 5) for item in range(1, 8)]
    board.hear(*items, *items)
    pages = [f"page {number}" for number in range(32, 2, -1)]
    assert Handheld(tmp_path).texts() == ["news"] * 10 + pages
    assert len([name for name in board.files() if "inbox" in name]) == 40


@pytest.mark.parametrize(("log", "kept"), [("metadata", [None, None]), ("off", [])])
def test_a_log_without_content_keeps_texts_out_of_flash(tmp_path, log, kept):
    board = Handheld(tmp_path)
    board.hear(Page(OWN, "Earlier secret"))
    board.program(log=log)
    board.hear(Page(OWN, "Later secret"))
    board.program(log="all")
    assert board.press("short")[2] == "Later secret"
    assert [name for name, data in board.files().items() if b"Later" in data] == []
    assert Handheld(tmp_path).texts() == kept


def test_what_a_press_changes_is_saved_only_after_the_screen_has_answered(board):
    board.hear(Page(OWN, "Read me"))
    before = board.files()
    board.client.request("screen", press="short")
    board.run_ms(200)
    assert board.files() == before
    board.run_ms(600)
    assert "pagetra.inbox/1.read" in board.files()


def test_a_monitor_of_everybody_spares_its_flash(tmp_path):
    board = Handheld(tmp_path, pager=False, rics=[])
    board.run_ms(1000)
    for number in range(45):
        board.hear(Page(8, f"page {number}"))
        board.run_ms(1000)
    assert board.status()["saving"]
    board.run_ms(300_000)
    assert Handheld(tmp_path).texts() == board.texts()


def test_out_of_range_comes_and_goes(tmp_path):
    board = Handheld(tmp_path, range_s=20)
    board.run_ms(26_000)
    assert "no net" in board.look()[0]
    board.hear(Page(8, "For somebody else"))
    board.run_ms(5000)
    assert "Ψ▅" in board.look()[0]


def test_a_low_battery_warns_once_and_a_flat_one_stops_all_writing_until_charged(board):
    board.battery_mv = 3480
    assert ["low" in event["text"] for event in board.run_ms(35_000)] == [True]
    assert (board.look()[0][-3:], board.look()[2], board.take_beeps()) == (
        *("LOW", "The battery is low;", 1),
    )
    board.battery_mv = 3300
    board.run_ms(11_000)
    before = board.files()
    board.hear(Page(OWN, "In memory"))
    board.run_ms(70_000)
    assert (board.files(), Handheld(board.folder, battery_mv=3300).files()) == (before, before)
    board.battery_mv = 3700
    board.run_ms(20_000)
    assert len([data for data in board.files().values() if b"In memory" in data]) == 2


@pytest.mark.parametrize("content", [b"", b"[]", b"\xff{", b'{"version": 1, "text": 5}'])
def test_a_spoiled_file_costs_no_other_message(board, content):
    board.hear(Page(OWN, "First"), Page(OWN, "Second"))
    for name in ("2.unread", "state", "stray"):
        (board.folder / "pagetra.inbox" / name).write_bytes(content)
    board = Handheld(board.folder)
    board.hear(Page(OWN, "Third"))
    assert [text for text in Handheld(board.folder).texts() if text] == ["Third", "First"]


def test_an_inbox_from_newer_firmware_is_left_alone(board):
    board.hear(Page(OWN, "First"))
    (board.folder / "pagetra.inbox/1.unread").write_text(json.dumps({"version": 2}))
    board = Handheld(board.folder)
    board.hear(Page(OWN, "Second"))
    assert (board.look()[2], "newer" in board.status()["inbox_problem"]) == ("Second", True)
    assert [name for name in board.files() if "inbox" in name] == ["pagetra.inbox/1.unread"]


def test_a_flash_that_fails_is_told_once_and_tried_again(board):
    (board.folder / "pagetra.inbox").write_bytes(b"in the way")
    events = board.hear(Page(OWN, "First")) + board.run_ms(70_000)
    assert sorted(event["type"] for event in events) == ["notice", "page"]
    (board.folder / "pagetra.inbox").unlink()
    board.run_ms(40_000)
    assert Handheld(board.folder).texts() == ["First"]


def test_settings_of_the_wrong_kind_are_refused(board):
    for changes in ({"names": {"8": 8}}, {"zone_offsets": ["1"]}, {"tones": []}):
        with pytest.raises(InputError, match="type"):
            board.program(**changes)
