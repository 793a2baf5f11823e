import gc

import pytest

from pagetra.errors import BoardError, InputError
from pagetra.modes.pocsag.transmitter import Page
from pagetra_firmware import application
from pagetra_firmware.log.writer import Writer
from pagetra_firmware.radios import RadioError
from pagetra_firmware.system.jobs import Job, Output
from pagetra_firmware.system.memory import MemoryPolicy
from support.fake_board import TICKS_A_MS, FakeBoard

OURS, THEIRS = Page(1234565, "for us"), Page(8, "for them")


@pytest.fixture
def board(tmp_path):
    return FakeBoard(tmp_path)


@pytest.fixture
def pager(board):
    board.program(pager=True, rics=[OURS.ric], bauds=[1200], bsb_lead_us=2000)
    return board


def texts(events):
    return [event["text"] for event in events]


def test_without_settings_it_stays_in_program_and_says_why(board):
    status = board.status()
    assert status["state"] == "PROGRAM"
    assert status["problem"].startswith("no settings are stored")
    assert board.display.shown == [status["problem"]]
    assert not board.capture.is_running


def test_a_pager_announces_its_page_everywhere(pager):
    pager.transmit([THEIRS, OURS])
    assert texts(pager.run_ms(3000)) == ["for us"]
    assert pager.display.shown[-1]["text"] == "for us"
    assert pager.lines["buzzer"] == pager.lines["led"] == [0, 1, 0, 1, 0, 1, 0]
    assert len(pager.mcu.pages) == pager.status()["pages"] == 1


def test_sixteen_rics_on_all_frames(board):
    pages = [Page(9001 * number, f"page {number}") for number in range(1, 17)]
    board.program(pager=True, rics=[page.ric for page in pages], bauds=[2400])
    board.transmit(pages, 2400)
    assert texts(board.run_ms(6000)) == [page.text for page in pages]


def test_radio_and_processor_sleep_while_the_lines_are_low(pager):
    awake = set()
    for _ in range(300):
        pager.turn(1)
        assert pager.radio.is_awake == pager.lines["bsb"][-1] >= pager.lines["bsa"][-1]
        awake.add(pager.radio.is_awake)
    assert awake == {False, True}
    assert pager.capture.dozed_ticks > 0.9 * pager.capture.now_ticks
    assert pager.status()["rssi_dbm"] == -97


@pytest.mark.parametrize(("part", "delay"), [("radio", "warm_up_us"), ("capture", "latency_us")])
def test_a_slow_radio_or_a_late_capture_is_woken_earlier(board, part, delay):
    def first_look_ms():
        board.program(pager=True, rics=[OURS.ric], bauds=[1200])
        while board.radio.is_awake:
            board.turn(1)
        while not board.radio.is_awake:
            board.turn(1)
        start_ticks = board.capture.now_ticks
        while board.radio.is_awake:
            board.turn(1)
        return (board.capture.now_ticks - start_ticks) / TICKS_A_MS

    usual_ms, part = first_look_ms(), getattr(board, part)
    setattr(part, delay, getattr(part, delay) + 5000)
    assert first_look_ms() - usual_ms == pytest.approx(5, abs=0.2)


def run_until_just_before_a_wake(board):
    """The next turn dozes for 100 ms, and then the wake is at most 60 ms away."""
    board.turn(7)  # past the first look
    for _ in range(200):
        board.turn(1)
        if not board.radio.is_awake and board.application.station.reception.power.needs(12288):
            return
    pytest.fail("the pager never came within 160 ms of a wake")


def test_a_request_just_before_a_wake_switches_the_radio_on_first(board):
    """A stock Pico takes up to 150 ms over one, and would miss the start of a page."""
    board.program(pager=True, rics=[OURS.ric], bauds=[1200])
    run_until_just_before_a_wake(board)
    board.lines["bsa"].clear()
    asked_ticks = board.capture.now_ticks
    board.status()
    board.turn(1)
    assert board.lines["bsa"][-2:] == [1, 0]  # The request may be read in several pieces.
    assert board.capture.now_ticks == asked_ticks + 7680


@pytest.mark.parametrize(("cost_ms", "limit_when_off"), [(8, -1), (60, 3000)])
def test_with_the_radio_off_only_a_job_that_has_time_may_meet_a_collection(
    tmp_path, monkeypatch, cost_ms, limit_when_off
):
    limits, polled, ran = [], set(), set()
    monkeypatch.setattr(gc, "threshold", limits.append, raising=False)
    board = FakeBoard(tmp_path, memory=MemoryPolicy(garbage_bytes=3000))
    board.program(pager=True, rics=[OURS.ric], bauds=[1200])

    class Witness(Job):
        def poll(self, elapsed_ms):
            if elapsed_ms:  # and so straight after the samples
                polled.add((board.radio.is_awake, limits[-1]))
            return cost_ms

        def run(self):
            ran.add((board.radio.is_awake, limits[-1]))
            board.capture.wait(round(cost_ms * TICKS_A_MS))

    board.application.jobs.insert(0, Witness())
    board.run_ms(2000)
    assert polled == {(True, 3000), (False, -1)}
    assert ran == {(True, 3000), (False, limit_when_off)}
    board.application.station.go_off_air()
    assert limits[-1] == 3000


def test_a_radio_that_is_on_stays_on_until_a_slow_request_is_caught_up_with(pager):
    """Switching it as the old samples say would cut into the signal that is on the air now."""

    def take_a_second(request):
        assert pager.radio.is_awake
        pager.lines["bsb"].clear()
        pager.capture.wait(76800)
        return {}

    pager.application.host.server.commands["slow"] = take_a_second
    run_until_just_before_a_wake(pager)
    pager.client.request("slow")
    pager.turn(1)
    assert (pager.radio.is_awake, pager.lines["bsb"]) == (True, [])
    pager.turn(2)
    assert not pager.radio.is_awake


def test_a_monitor_reports_all_rates_but_sounds_only_for_its_rics(board):
    board.program(rics=[OURS.ric], frequency_hz=466_075_000, trim_hz=-1500)
    board.transmit([THEIRS], 512)
    board.transmit([OURS], 2400)
    assert texts(board.run_ms(4000)) == ["for them", "for us"]
    assert board.radio.tuning == (466_075_000, -1500)
    assert board.radio.is_awake
    assert board.status()["pages"] == len(board.mcu.pages) == 1


@pytest.mark.parametrize("is_pager", [False, True])
def test_an_overrun_is_reported_and_time_runs_on(board, is_pager):
    board.program(pager=is_pager, rics=[THEIRS.ric], bauds=[1200])
    board.capture.overrun(5 * 76800)
    board.transmit([THEIRS])
    overrun, page = board.run_ms(2000)
    assert (overrun["type"], board.status()["overruns"]) == ("overrun", 1)
    assert overrun["lost_ms"] == pytest.approx(5000, abs=20)
    assert page["t_ms"] == pytest.approx(5000 + (576 + 32) / 1.2, abs=20)


def test_a_missing_radio_is_a_message(board):
    board.radio.fault = RadioError("no SX127x answers; check MISO")
    board.program()
    status = board.status()
    assert (status["state"], status["problem"]) == ("PROGRAM", "no SX127x answers; check MISO")
    board.radio.fault = None
    board.program()
    assert "problem" not in board.status()


@pytest.mark.parametrize("changes", [{"charset": "XX"}, {"front_end": "adc"}, {"bauds": [300]}])
def test_refused_settings_change_nothing(pager, tmp_path, changes):
    before = pager.client.request("settings")
    with pytest.raises(InputError):
        pager.program(**changes)
    assert pager.capture.is_running
    assert pager.client.request("settings") == before
    assert FakeBoard(tmp_path).client.request("settings") == before


def test_flash_that_cannot_be_written_is_an_error(tmp_path):
    with pytest.raises(BoardError, match="cannot write the settings"):
        FakeBoard(tmp_path / "absent").program()


def test_a_stream_suspends_the_air_until_the_host_falls_silent(pager):
    pager.client.request("open", protocol="pocsag", source="pin", rate_hz=76800, options={})
    pager.client.request("feed", bytes(960))
    assert not pager.capture.is_running
    assert not pager.radio.is_awake
    pager.write(b"half a line")
    pager.turn(5)
    pager.transmit([OURS])
    assert texts(pager.run_ms(2000)) == ["for us"]
    assert pager.client.request("flush")["events"][-1]["t_ms"] == 100


def test_a_host_that_has_gone_stalls_nothing(pager):
    pager.write(b"#pt:AQ")
    pager.port.host_is_there = False
    pager.transmit([OURS])
    assert pager.run_ms(2000) == []
    assert len(pager.mcu.pages) == 1


def test_one_more_output_gets_every_event_and_time_for_its_work(board):
    class Inbox(Output):
        def __init__(self):
            self.unsaved, self.saved = [], []

        def take(self, event, is_own_message):
            self.unsaved.append((event["text"], is_own_message, "uptime_ms" in event))

        def poll(self, elapsed_ms):
            return 20 if self.unsaved else 0

        def run(self):
            assert not board.capture.read()  # Samples come first.
            self.saved.append(self.unsaved.pop(0))

    board.application.add_output(inbox := Inbox())
    board.program(rics=[OURS.ric])
    board.transmit([THEIRS, OURS])
    board.run_ms(3000)
    assert inbox.saved == [("for them", False, True), ("for us", True, True)]


@pytest.mark.parametrize("mode", ["dmr", "tetra", "flex", "pocsag"])
def test_any_mode_logs_and_outlives_a_gap_where_an_erase_loses_samples(tmp_path, mode):
    board = FakeBoard(tmp_path, erase_loses_samples=True)
    board.hardware.captures["iq"] = lambda rate_hz: board.capture.of_iq(rate_hz)
    board.program(mode=mode, front_end="iq")
    board.capture.overrun(8000)
    while not (log := board.client.request("log"))["safe"]:
        assert board.status()["t_ms"] < 65_000
        board.turn(100)
    assert (log["safe"], board.status()["overruns"]) == (log["last"], 1)


@pytest.mark.parametrize("preamble_bits", [64, 576])
def test_a_log_whose_erases_lose_samples_keeps_off_a_transmission(
    tmp_path, monkeypatch, preamble_bits
):
    """The first batch is due just as the second transmission's sync word passes, or about then."""
    board, step, erases = FakeBoard(tmp_path, erase_loses_samples=True), Writer.step, []

    def erase(writer):
        erases.append(board.capture.overrun(3456))
        return step(writer)

    board.program()
    monkeypatch.setattr(Writer, "step", erase)
    for due_ms in range(-40, 200, 20):
        board.transmit([THEIRS])
        while not any(event["type"] == "page" for event in board.client.take_events()):
            pass
        board.capture.air = bytearray(int(9.6 * (4000 - due_ms - preamble_bits / 1.2)))
        board.transmit([OURS], preamble_bits=preamble_bits)
        events = board.run_ms(12_000)
        assert [(one["text"], one["damaged"]) for one in events if "ric" in one] == [("for us", 0)]
        assert all(event["by_log"] for event in events if event["type"] == "overrun")
    assert len(erases) > 24


class Watchdog:
    """Raises `ending` when it is fed for the hundredth time."""

    def __init__(self, ending):
        self.ending, self.meals, self.is_running = ending, 0, False

    def start(self):
        self.is_running = True

    def feed(self):
        self.meals += 1
        if self.meals == 100:
            raise self.ending

    def stop(self):
        self.is_running = False


def test_ctrl_c_stops_the_watchdog_and_a_crash_does_not(pager):
    pager.application.station.go_off_air()
    pager.hardware.watchdog = Watchdog(KeyboardInterrupt)
    application.run(pager.hardware)
    assert not pager.hardware.watchdog.is_running
    assert not pager.radio.is_awake

    pager.hardware.watchdog = Watchdog(MemoryError)
    with pytest.raises(MemoryError):
        application.run(pager.hardware)
    assert pager.hardware.watchdog.is_running


def test_an_event_waits_while_a_reply_fills_a_slow_port(tmp_path):
    board = FakeBoard(tmp_path)
    board.program(log="off")
    host, port = board.application.host, board.port
    host.server.is_busy = lambda: bool(port.outgoing)
    port.writable = lambda: not port.outgoing
    serve = host.server.commands["status"]

    def status_as_a_page_ends(request):
        board.transmit([Page(8, "Hello")])
        board.capture.wait(8 * len(board.capture.air) + 76800)
        port.incoming += b"\n"  # as when the host asks again, before it has the reply
        return serve(request)

    host.server.commands["status"] = status_as_a_page_ends
    board.read = lambda read=board.read: board.turn(10) or read()
    board.status()
    assert [event["text"] for event in board.run_ms(2000)] == ["Hello"]
