"""Serves the host's commands, and takes the board off air while the host streams samples.

What only some commands need is imported when one of them comes, to spare a small heap.
"""

from pagetra_firmware.link.server import RefusalError, argument
from pagetra_firmware.protocols import INSTALLED, unload_protocols
from pagetra_firmware.settings.file import SETTINGS_VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.air.station import Station
    from pagetra_firmware.control.service import DecodingService
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.link.frames import Message
    from pagetra_firmware.link.server import Server

_STREAM_SILENCE_MS = 2000  # after which the host is taken to have left


class HostCommands:
    def __init__(self, hardware: "Hardware", server: "Server", station: "Station") -> None:
        self.is_streaming = False
        self._hardware, self._server, self._station = hardware, server, station
        self._service: DecodingService | None = None
        server.make_room = self._make_room
        server.greeting["modes"] = INSTALLED
        server.commands.update(station.journal.commands())
        server.commands.update({"status": self._status, "settings": self._settings})
        server.commands.update({"record": self._record, "probe": self._probe})
        for name in ("open", "feed", "flush", "code", "bench"):
            server.commands[name] = self._decode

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
        """Free the receivers unasked: the heap is too full to take a request that would."""
        self._service = None
        self._yield_to_stream()
        unload_protocols()

    def _decode(self, request: "Message") -> "Message":
        self._yield_to_stream()
        if not self._service:
            from pagetra_firmware.control.service import DecodingService

            self._service = DecodingService()
        command = self._service.commands()[request["command"]]
        if request["command"] not in ("open", "code"):  # The others cannot be repeated.
            return command(request)
        try:
            reply = command(request)
        except MemoryError:
            self._hardware.free_capture()
            reply = command(request)
        self._hardware.keep_headroom(False)
        return reply

    def _record(self, request: "Message") -> "Message":
        station, is_on = self._station, argument(request, "on", bool)
        if is_on and self._hardware.link_bytes_a_second:
            raise RefusalError("value", "this board's link is too slow to record; use a Pico")
        if is_on and not station.tap:
            from pagetra_firmware.air.sample_tap import SampleTap

            station.tap = SampleTap(self._hardware.steady_ms, self._server.publish)
        if station.tap:
            station.tap.switch(is_on)
        if station.reception:
            station.reception.tap = station.tap
        return {}

    def _probe(self, request: "Message") -> "Message":
        from pagetra_firmware.control.probe import probe

        self._end_stream()
        return {"payload": probe(self._station, argument(request, "trim_hz", int))}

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
            "shed_records": station.journal.shed_records(),
            "t_ms": reception.now_ms if reception else None,
            "rssi_dbm": reception.measure_rssi() if reception else None,
            "pages": station.pages,
            "overruns": station.overruns,
            "mcu_dropped_pages": station.sender.dropped_pages if station.sender else None,
        }
        if reception and reception.tuner:
            status.update(reception.tuner.status())
        return {name: value for name, value in status.items() if value is not None}
