"""The main loop of every board: it receives on air, and serves the host and the MCU meanwhile."""

import gc

from pagetra_firmware import heap
from pagetra_firmware.alert import Alert
from pagetra_firmware.link.server import RefusalError, Server, argument
from pagetra_firmware.log.journal import Journal
from pagetra_firmware.mcu_port import PageSender, ProgramPort
from pagetra_firmware.protocols import PROTOCOLS
from pagetra_firmware.reception import Reception
from pagetra_firmware.sample_tap import SampleTap
from pagetra_firmware.service import DecodingService
from pagetra_firmware.settings import SETTINGS_VERSION, SettingsFile, changed, default_settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.link.frames import Message
    from pagetra_firmware.pocsag.batches import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings import Settings

_OFF_AIR_STEP_MS = 20
_STREAM_SILENCE_MS = 2000  # after which the host is taken to have left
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
        application.go_on_air()
        while True:
            if watchdog:
                watchdog.feed()
            application.step()
    except (EOFError, KeyboardInterrupt):
        if watchdog:
            watchdog.stop()
    finally:
        application.go_off_air()


class Application:
    def __init__(self, hardware: "Hardware") -> None:
        self._hardware = hardware
        self._server = Server(hardware.port, hardware.name, hardware.max_payload_bytes)
        self._service = DecodingService(on_use=self._yield_to_stream)
        self._server.make_room = self._make_room
        self._server.commands.update(self._service.commands())
        self._server.commands.update({"status": self._status, "settings": self._serve_settings})
        self._alert = Alert(buzzer=hardware.buzzer, led=hardware.led)
        pins = hardware.mcu_pins
        self._sender = PageSender(pins) if pins else None
        self._program_port = ProgramPort(pins) if pins else None

        self._reception: Reception | None = None
        self._problem: str | None = None  # why the board is not on air
        self._events: list[Event] = []  # waiting for a harmless moment
        self._is_streaming = self._is_drawing = False
        self._pages = self._overruns = 0
        self._uncollected_ms = 0

        self._file = SettingsFile(hardware.folder)
        self._settings = default_settings(hardware.default_front_end)
        self._is_programmed = False
        try:
            self._settings = self._file.load(self._settings)
            self._is_programmed = True
        except ValueError as error:
            self._report_problem(f"{error}; store some with `pagetra program`")

        self._journal = Journal(hardware, self._tell, self._may_stall_for)
        self._tap = SampleTap(hardware, self._server.publish)
        self._server.commands.update(self._journal.commands())
        self._server.commands["record"] = self._tap.serve

    def step(self) -> None:
        """One turn of the loop."""
        if self._is_streaming:
            self._serve_stream()
            return
        host_is_talking = self._server.poll()
        elapsed_ms = self._receive(may_wait=not host_is_talking)
        self._alert.step(elapsed_ms)
        if self._program_port:
            self._serve_mcu(self._program_port, elapsed_ms)
        if self._has_chores() and self._has_time_for(_CHORE_MS):
            self._do_chores()
        if self._events and self._has_time_for(_LONG_CHORE_MS):
            self._announce(self._events.pop(0))
        self._journal.step(elapsed_ms)
        self._collect_garbage(elapsed_ms)

    def go_on_air(self) -> None:
        """Receive as the settings say, or else say why not."""
        if self._reception or not self._is_programmed:
            return
        self._journal.configure(self._settings)
        try:
            reception = self._make_reception(self._settings)
            reception.start()
        except Exception as error:  # Whatever it is, a restart would only meet it again.
            self._report_problem(str(error) or repr(error))
            return
        self._reception, self._problem = reception, None
        if not (self._pages or self._journal.problem):
            self._show_text(f"{self._settings['mode'].upper()} {reception.mode()}")

    def go_off_air(self) -> None:
        reception, self._reception = self._reception, None
        if reception:
            reception.stop()
            for event in self._events:
                self._journal.add(event, reception.now_ms - event["t_ms"])
        self._journal.flush()
        self._alert.silence()

    # On air

    def _make_reception(self, settings: "Settings") -> Reception:
        return Reception(
            self._hardware,
            settings,
            tap=self._tap,
            on_event=self._events.append,
            on_page=self._on_page,
        )

    def _receive(self, may_wait: bool) -> int:
        """Returns the milliseconds that have passed."""
        has_chores = self._has_chores()
        if self._reception:
            if may_wait and not (has_chores and self._has_time_for(_CHORE_MS)):
                self._reception.wait(may_doze=not (has_chores or self._alert.is_busy()))
            return self._reception.work()
        if may_wait and not has_chores and not self._hardware.port.readable(_OFF_AIR_STEP_MS):
            return _OFF_AIR_STEP_MS
        return 0

    def _announce(self, event: "Event") -> None:
        self._overruns += event["type"] == "overrun"
        if event["type"] in ("page", "message") and self._concerns_us(event):
            self._pages += 1
            self._alert.start()
            if self._hardware.display:
                self._hardware.display.show(event)
                self._is_drawing = True
        if self._reception:
            self._journal.add(event, self._reception.now_ms - event["t_ms"])
        self._server.publish(event)

    def _on_page(self, page: "Page", event: "Event") -> None:
        if self._sender and self._concerns_us(event):
            self._sender.add_words(
                event["ric"],
                event["function"],
                page.payloads,
                page.bad_words,
                self._settings["rics"],
            )

    def _concerns_us(self, event: "Event") -> bool:
        rics = self._settings["rics"]
        return not rics or "ric" not in event or event["ric"] in rics

    def _has_time_for(self, duration_ms: int) -> bool:
        return not self._reception or self._reception.has_time_for(duration_ms)

    def _may_stall_for(self, duration_ms: int) -> bool:
        return not self._reception or self._reception.may_stall_for(duration_ms)

    def _has_chores(self) -> bool:
        is_sending = bool(self._sender and self._sender.is_busy())
        return self._is_drawing or is_sending or self._tap.has_runs()

    def _do_chores(self) -> None:
        if self._tap.has_runs():
            self._tap.send()
        if self._sender and not (self._program_port and self._program_port.is_open):
            self._sender.step()
        if self._hardware.display:
            self._is_drawing = self._hardware.display.step()

    def _collect_garbage(self, elapsed_ms: int) -> None:
        """Early, so that a full heap never picks the moment."""
        self._uncollected_ms += elapsed_ms
        if self._uncollected_ms < _COLLECTION_INTERVAL_MS:
            return
        is_looking = self._reception and self._reception.is_looking()
        if not is_looking and self._has_time_for(_LONG_CHORE_MS):
            self._uncollected_ms = 0
            gc.collect()

    # Programming

    def _program(self, base: "Settings", changes: "Settings") -> None:
        """Store settings that a receiver accepts, or raise ValueError or OSError. Ends off air."""
        settings = changed(base, changes)
        self.go_off_air()
        self._make_reception(settings)
        self._file.store(settings)
        self._settings, self._is_programmed = settings, True

    def _serve_mcu(self, port: ProgramPort, elapsed_ms: int) -> None:
        if not port.is_open:
            if port.is_requested(elapsed_ms):
                self.go_off_air()
                while self._sender and self._sender.is_busy():
                    self._sender.step()
                port.open()
        elif port.has_ended(elapsed_ms):
            try:
                self._program(self._settings, port.changes())
            except (OSError, ValueError) as error:
                port.close(is_stored=False)
                self._tell(f"the MCU's settings were not stored: {error}; send them again")
            else:
                port.close(is_stored=True)
            self.go_on_air()

    # The host

    def _yield_to_stream(self) -> None:
        self._is_streaming = True
        self.go_off_air()

    def _make_room(self) -> None:
        """A board that cannot hear the host cannot be told to free anything."""
        self._service.receiver = None
        self._yield_to_stream()
        heap.unload(PROTOCOLS)

    def _serve_stream(self) -> None:
        if not self._server.serve_line(_STREAM_SILENCE_MS):
            self._end_stream()

    def _end_stream(self) -> None:
        if self._is_streaming:
            self._is_streaming = False
            self.go_on_air()

    def _serve_settings(self, request: "Message") -> "Message":
        if "changes" in request:
            defaults = default_settings(self._hardware.default_front_end)
            base = defaults if request.get("reset") else self._settings
            try:
                self._program(base, argument(request, "changes", dict))
            except OSError as error:
                raise RefusalError("storage", f"cannot write the settings ({error})")
            finally:
                self._is_streaming = False
                self.go_on_air()
        return {
            "version": SETTINGS_VERSION,
            "settings": self._settings,
            "stored": self._is_programmed,
            "front_ends": sorted(self._hardware.captures),
        }

    def _status(self, request: "Message") -> "Message":
        self._end_stream()
        reception = self._reception
        status = {
            "state": reception.mode() if reception else "PROGRAM",
            "problem": self._problem,
            "log_problem": self._journal.problem,
            "t_ms": reception.now_ms if reception else None,
            "rssi_dbm": reception.measure_rssi() if reception else None,
            "pages": self._pages,
            "overruns": self._overruns,
            "mcu_dropped_pages": self._sender.dropped_pages if self._sender else None,
        }
        return {name: value for name, value in status.items() if value is not None}

    # Messages

    def _report_problem(self, text: str) -> None:
        self._problem = text
        self._tell(text)

    def _tell(self, text: str) -> None:
        """To the display, and to the host or else to whoever watches the console."""
        self._show_text(text)
        notice = {"type": "notice", "protocol": self._settings["mode"], "text": text}
        if not self._server.publish(notice) and self._hardware.port.writable():
            self._hardware.port.write(f"pagetra: {text}\r\n".encode())

    def _show_text(self, text: str) -> None:
        if self._hardware.display:
            self._hardware.display.show_text(text)
            self._is_drawing = True
