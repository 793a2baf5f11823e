"""The main loop of every board: it receives on air, and serves the host and the MCU meanwhile."""

import gc

from pagetra_firmware.air.notices import Notices
from pagetra_firmware.air.reception import CAUGHT_UP_MS
from pagetra_firmware.air.station import Station
from pagetra_firmware.control.host_commands import HostCommands
from pagetra_firmware.link.server import Server
from pagetra_firmware.system import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.protocols import Event

_OFF_AIR_STEP_MS = 20
_CHORE_MS = 5  # allowed for a word to the MCU and a slice to the display
_MONITOR_CHORES = 4  # in one turn of the loop, since a monitor has no radio to wake
_LONG_CHORE_MS = 30  # allowed for announcing an event, or for collecting garbage
_REQUEST_MS = 160  # allowed for a request from the host; a stock Pico is slow to read its log
_LONG_TEXT_CHARACTERS = 100  # Beyond this, the receiver catches up while one is announced.
_CATCHING_UP_READS = 16
_COLLECTION_MS = 2000
_SMALL_HEAP_COLLECTION_MS = 300


def run(hardware: "Hardware") -> None:
    """Until Ctrl-C or a hang-up. After any other exception, the watchdog restarts the board."""
    with heap.Compactly():
        application = Application(hardware)
    watchdog = hardware.watchdog
    try:
        if watchdog:
            watchdog.start()
        application.station.go_on_air()
        while True:
            if watchdog:
                watchdog.feed()
            application.step()
    except (EOFError, KeyboardInterrupt):
        if watchdog:
            watchdog.stop()
    finally:
        application.station.go_off_air()


class Application:
    def __init__(self, hardware: "Hardware") -> None:
        self._port, self._has_small_heap = hardware.port, bool(hardware.receiver_limits)
        self._server = Server(hardware.port, hardware.name, hardware.max_payload_bytes)
        self._notices = Notices(hardware, self._server)
        self.station = Station(hardware, self._notices)
        self._host = HostCommands(hardware, self._server, self.station)
        self._mcu = None
        if hardware.mcu_pins:
            from pagetra_firmware.control.mcu_programming import McuProgramming

            self._mcu = McuProgramming(hardware.mcu_pins, self.station, self._notices)
        self._uncollected_ms = self._caught_up_ms = 0
        hardware.catch_up = self._catch_up

    def step(self) -> None:
        """One turn of the loop."""
        if self._host.is_streaming:
            self._host.serve_stream()
            return
        station = self.station
        if host_is_talking := self._port.readable(0):
            if station.reception:
                station.reception.expect_delay(_REQUEST_MS)
            self._server.poll()
        elapsed_ms = self._receive(may_wait=not host_is_talking) + self._caught_up_ms
        self._caught_up_ms = 0
        station.alert.step(elapsed_ms)
        if self._mcu:
            self._mcu.step(elapsed_ms)
        if self._has_chores() and station.has_time_for(_CHORE_MS):
            self._do_chores()
        if self._notices.is_due(elapsed_ms) and station.has_time_for(_LONG_CHORE_MS):
            self._notices.show_newest()
        elif station.events and station.has_time_for(_LONG_CHORE_MS):
            elapsed_ms += self._announce(station.events.pop(0))
        if station.journal.step(elapsed_ms) and station.reception:
            station.reception.has_written_log = True
        self._collect_garbage(elapsed_ms)

    def _receive(self, may_wait: bool) -> int:
        """Returns the milliseconds that have passed."""
        station, has_chores = self.station, self._has_chores()
        if reception := station.reception:
            work_ms = _CHORE_MS if has_chores else _LONG_CHORE_MS if station.events else 0
            if may_wait and not (work_ms and reception.has_time_for(work_ms)):
                is_busy = has_chores or station.alert.is_busy() or self._server.is_busy()
                is_busy = is_busy or bool(station.sender and station.sender.is_busy())
                reception.wait(may_doze=not is_busy)
            return reception.work()
        if may_wait and not has_chores and not self._port.readable(_OFF_AIR_STEP_MS):
            return _OFF_AIR_STEP_MS
        return 0

    def _catch_up(self) -> None:
        for _ in range(_CATCHING_UP_READS):
            elapsed_ms = self.station.reception.work() if self.station.reception else 0
            self._caught_up_ms += elapsed_ms
            if elapsed_ms < CAUGHT_UP_MS:
                return

    def _announce(self, event: "Event") -> int:
        """Returns the milliseconds that have passed."""
        elapsed_ms, is_long = 0, len(event.get("text", "")) > _LONG_TEXT_CHARACTERS
        for announce in (self.station.show, self.station.log, self._server.publish):
            if is_long:
                elapsed_ms += self._receive(may_wait=False)
            announce(event)
        return elapsed_ms + self._receive(may_wait=False)

    def _has_chores(self) -> bool:
        sender, tap = self.station.sender, self.station.tap
        return bool(
            self._notices.is_drawing or (sender and sender.has_work()) or (tap and tap.has_runs())
        )

    def _do_chores(self) -> None:
        station = self.station
        if station.tap and station.tap.has_runs():
            station.tap.send()
        # A small board's capture is too short for more than one.
        for _ in range(
            1 if station.settings["pager"] or self._has_small_heap else _MONITOR_CHORES
        ):
            if station.sender and not (self._mcu and self._mcu.port.is_open):
                station.sender.step()
            if self._notices.is_drawing:
                self._notices.draw()

    def _collect_garbage(self, elapsed_ms: int) -> None:
        """At a harmless moment, before a full heap forces it at a bad one."""
        reception = self.station.reception
        is_hurried = self._has_small_heap and reception and reception.mode() != "MONITOR"
        self._uncollected_ms += elapsed_ms
        if self._uncollected_ms < (_SMALL_HEAP_COLLECTION_MS if is_hurried else _COLLECTION_MS):
            return
        is_looking = reception and reception.is_looking()
        if not is_looking and self.station.has_time_for(_LONG_CHORE_MS):
            self._uncollected_ms = 0
            gc.collect()
