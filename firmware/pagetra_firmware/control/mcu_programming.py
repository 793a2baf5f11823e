"""Connects a microcontroller: it gets the station's pages, and may send it settings."""

from pagetra_firmware.peripherals.mcu_port import PageSender, ProgramPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.air.notices import Notices
    from pagetra_firmware.air.station import Station
    from pagetra_firmware.hardware import McuPins


class McuProgramming:
    def __init__(self, pins: "McuPins", station: "Station", notices: "Notices") -> None:
        self.port = ProgramPort(pins)
        self._sender = station.sender = pins.sender or PageSender(pins)
        self._station, self._notices = station, notices

    def step(self, elapsed_ms: int) -> None:
        port, station = self.port, self._station
        self._sender.frames_words = station.settings["mcu_send"] == "word"
        if self._sender.frames_words:
            self._follow_page()
        if not port.is_open:
            if port.is_requested(elapsed_ms):
                station.go_off_air()
                self._sender.end_page()
                while self._sender.is_busy():
                    self._sender.step()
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

    def _follow_page(self) -> None:
        """Sends the words of an own page as they arrive."""
        reception, rics = self._station.reception, self._station.settings["rics"]
        receiver = reception.receiver if reception else None
        for page in getattr(receiver, "pages_under_way", list)():
            if not rics or page.ric in rics:
                words, bad_words = page.payloads, page.bad_words
                self._sender.add_words(page.ric, page.function, words, bad_words, rics, False)
                return
        self._sender.end_page()
