"""Connects a microcontroller: it gets the station's pages, and may send it settings."""

from pagetra_firmware.peripherals.mcu_port import PageSender, ProgramPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.air.notices import Notices
    from pagetra_firmware.air.station import Station
    from pagetra_firmware.hardware import McuPins


class McuProgramming:
    def __init__(self, pins: "McuPins", station: "Station", notices: "Notices") -> None:
        self.port, station.sender = ProgramPort(pins), pins.sender or PageSender(pins)
        self._station, self._notices = station, notices

    def step(self, elapsed_ms: int) -> None:
        port, station = self.port, self._station
        if not port.is_open:
            if port.is_requested(elapsed_ms):
                station.go_off_air()
                while station.sender and station.sender.is_busy():
                    station.sender.step()
                port.open()
        elif port.has_ended(elapsed_ms):
            try:
                station.program(port.changes())
            except (OSError, ValueError) as error:
                port.close(is_stored=False)
                self._notices.tell(f"the MCU's settings were not stored: {error}; send them again")
            else:
                port.close(is_stored=True)
            station.go_on_air()
