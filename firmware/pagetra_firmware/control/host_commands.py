"""Serves the host's commands, and takes the board off air while the host streams samples."""

from pagetra_firmware.control.service import DecodingService
from pagetra_firmware.link.server import RefusalError, argument
from pagetra_firmware.protocols import unload_protocols
from pagetra_firmware.settings.file import SETTINGS_VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.air.station import Station
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.link.frames import Message
    from pagetra_firmware.link.server import Server

_STREAM_SILENCE_MS = 2000  # after which the host is taken to have left


class HostCommands:
    def __init__(self, hardware: "Hardware", server: "Server", station: "Station") -> None:
        self.is_streaming = False
        self._hardware, self._server, self._station = hardware, server, station
        self._service = DecodingService(on_use=self._yield_to_stream)
        server.make_room = self._make_room
        server.commands.update(self._service.commands())
        server.commands.update(station.journal.commands())
        server.commands.update(
            {"status": self._status, "settings": self._settings, "record": station.tap.serve}
        )

    def serve_stream(self) -> None:
        if not self._server.serve_line(_STREAM_SILENCE_MS):
            self._end_stream()

    def _yield_to_stream(self) -> None:
        self.is_streaming = True
        self._station.go_off_air()

    def _end_stream(self) -> None:
        if self.is_streaming:
            self.is_streaming = False
            self._station.go_on_air()

    def _make_room(self) -> None:
        """A board that cannot hear the host cannot be told to free anything."""
        self._service.receiver = None
        self._yield_to_stream()
        unload_protocols()

    def _settings(self, request: "Message") -> "Message":
        station = self._station
        if "changes" in request:
            try:
                station.program(argument(request, "changes", dict), bool(request.get("reset")))
            except OSError as error:
                raise RefusalError("storage", f"cannot write the settings ({error})")
            finally:
                self.is_streaming = False
                station.go_on_air()
        return {
            "version": SETTINGS_VERSION,
            "settings": station.settings,
            "stored": station.is_programmed,
            "front_ends": sorted(self._hardware.captures),
        }

    def _status(self, request: "Message") -> "Message":
        self._end_stream()
        station = self._station
        reception = station.reception
        status = {
            "state": reception.mode() if reception else "PROGRAM",
            "problem": station.problem,
            "log_problem": station.journal.problem,
            "t_ms": reception.now_ms if reception else None,
            "rssi_dbm": reception.measure_rssi() if reception else None,
            "pages": station.pages,
            "overruns": station.overruns,
            "mcu_dropped_pages": station.sender.dropped_pages if station.sender else None,
        }
        return {name: value for name, value in status.items() if value is not None}
