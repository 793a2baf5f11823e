"""The main loop of every board: it receives on air, and serves the host and the MCU meanwhile."""

import gc

from pagetra_firmware.air.notices import Notices
from pagetra_firmware.air.station import Station
from pagetra_firmware.control.host_commands import HostCommands
from pagetra_firmware.control.mcu_programming import McuProgramming
from pagetra_firmware.link.server import Server

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import Hardware

_OFF_AIR_STEP_MS = 20
_CHORE_MS = 5  # allowed for a word to the MCU and a slice to the display
_LONG_CHORE_MS = 30  # and for announcing an event, or collecting garbage
_COLLECTION_INTERVAL_MS = 2000


def run(hardware: "Hardware") -> None:
    """Until Ctrl-C or a hang-up. After any other exception, the watchdog restarts the board."""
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
        self._port = hardware.port
        self._server = Server(hardware.port, hardware.name, hardware.max_payload_bytes)
        self._notices = Notices(hardware, self._server)
        self.station = Station(hardware, self._server, self._notices)
        self._host = HostCommands(hardware, self._server, self.station)
        pins = hardware.mcu_pins
        self._mcu = McuProgramming(pins, self.station, self._notices) if pins else None
        self._uncollected_ms = 0

    def step(self) -> None:
        """One turn of the loop."""
        if self._host.is_streaming:
            self._host.serve_stream()
            return
        station = self.station
        host_is_talking = self._server.poll()
        elapsed_ms = self._receive(may_wait=not host_is_talking)
        station.alert.step(elapsed_ms)
        if self._mcu:
            self._mcu.step(elapsed_ms)
        if self._has_chores() and station.has_time_for(_CHORE_MS):
            self._do_chores()
        if station.events and station.has_time_for(_LONG_CHORE_MS):
            station.announce_next()
        station.journal.step(elapsed_ms)
        self._collect_garbage(elapsed_ms)

    def _receive(self, may_wait: bool) -> int:
        """Returns the milliseconds that have passed."""
        station, has_chores = self.station, self._has_chores()
        if reception := station.reception:
            if may_wait and not (has_chores and reception.has_time_for(_CHORE_MS)):
                reception.wait(may_doze=not (has_chores or station.alert.is_busy()))
            return reception.work()
        if may_wait and not has_chores and not self._port.readable(_OFF_AIR_STEP_MS):
            return _OFF_AIR_STEP_MS
        return 0

    def _has_chores(self) -> bool:
        sender = self.station.sender
        is_sending = bool(sender and sender.is_busy())
        return self._notices.is_drawing or is_sending or self.station.tap.has_runs()

    def _do_chores(self) -> None:
        station = self.station
        if station.tap.has_runs():
            station.tap.send()
        if station.sender and not (self._mcu and self._mcu.port.is_open):
            station.sender.step()
        self._notices.draw()

    def _collect_garbage(self, elapsed_ms: int) -> None:
        """Early, so that a full heap never picks the moment."""
        self._uncollected_ms += elapsed_ms
        if self._uncollected_ms < _COLLECTION_INTERVAL_MS:
            return
        reception = self.station.reception
        is_looking = reception and reception.is_looking()
        if not is_looking and self.station.has_time_for(_LONG_CHORE_MS):
            self._uncollected_ms = 0
            gc.collect()
