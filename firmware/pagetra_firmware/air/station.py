"""A board as a receiving station: it goes on air as its settings say, and announces events."""

from pagetra_firmware.air.reception import Reception
from pagetra_firmware.declarations.events import MESSAGE
from pagetra_firmware.log.journal import Journal
from pagetra_firmware.peripherals.alert import Alert
from pagetra_firmware.protocols import type_of, unload_others
from pagetra_firmware.settings.file import SettingsFile
from pagetra_firmware.settings.values import changed, default_settings
from pagetra_firmware.system import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.air.notices import Notices
    from pagetra_firmware.air.sample_tap import SampleTap
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.peripherals.mcu_port import PageSender
    from pagetra_firmware.pocsag.pieces import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings


class Station:
    """`reception` is None while it is off air. If a fault keeps it off, `problem` says which."""

    def __init__(self, hardware: "Hardware", notices: "Notices") -> None:
        self._hardware, self._notices = hardware, notices
        self.alert = Alert(buzzer=hardware.buzzer, led=hardware.led)
        # Set from outside when needed, so that a board without them does not import them.
        self.sender: PageSender | None = None
        self.tap: SampleTap | None = None
        self.reception: Reception | None = None
        self.problem: str | None = None
        self.events: list[Event] = []  # waiting until the loop has time to announce them
        self.pages = self.overruns = 0

        self._file = SettingsFile(hardware.folder)
        self.is_programmed = False
        self._use(default_settings(hardware.default_front_end))
        try:
            self._use(self._file.load(self.settings))
            self.is_programmed = True
        except ValueError as error:
            self._report_problem(f"{error}; store some with `pagetra program`")

        self.journal = Journal(hardware, notices.tell, self._may_stall_for)

    def go_on_air(self) -> None:
        """Receive as the settings say, or else say why not."""
        if self.reception or not self.is_programmed:
            return
        self.journal.configure(self.settings)
        try:
            reception = self._make_reception(self.settings)
            reception.start()
        except Exception as error:  # Whatever it is, a restart would only meet it again.
            self._report_problem(str(error) or repr(error))
            return
        self._hardware.keep_headroom(True)
        self.reception, self.problem, reception.tap = reception, None, self.tap
        if self.tap:
            self.tap.restart()
        if not (self.pages or self.journal.problem):
            self._notices.show_text(f"{self.settings['mode'].upper()} {reception.mode()}")

    def go_off_air(self) -> None:
        reception, self.reception = self.reception, None
        if reception:
            reception.stop()
            for event in self.events:
                self.journal.add(event, reception.now_ms - event["t_ms"])
        self.journal.flush()
        self.alert.silence()

    def program(self, changes: "Settings", from_defaults: bool = False) -> None:
        """Store settings that a receiver accepts, or raise ValueError or OSError. Ends off air."""
        base = default_settings(self._hardware.default_front_end) if from_defaults else None
        settings = changed(base or self.settings, changes)
        self.go_off_air()
        self._make_reception(settings)
        self._file.store(settings)
        self._use(settings)
        self.is_programmed = True

    def has_time_for(self, duration_ms: int) -> bool:
        return not self.reception or self.reception.has_time_for(duration_ms)

    def show(self, event: "Event") -> None:
        """On the buzzer and the display, if it is a message for us."""
        if type_of(event).role == MESSAGE and self._concerns_us(event):
            self.pages += 1
            self.alert.start()
            self._notices.show_event(event)

    def log(self, event: "Event") -> None:
        self.overruns += event["type"] == "overrun"
        if self.reception:
            self.journal.add(event, self.reception.now_ms - event["t_ms"])

    def _use(self, settings: "Settings") -> None:
        self.settings, self._notices.mode = settings, settings["mode"]

    def _make_reception(self, settings: "Settings") -> Reception:
        unload_others(settings["mode"])
        with heap.Compactly():
            return Reception(
                self._hardware, settings, on_event=self.events.append, on_page=self._send_to_mcu
            )

    def _send_to_mcu(self, page: "Page", event: "Event") -> None:
        if self.sender and self._concerns_us(event):
            rics = self.settings["rics"]
            self.sender.add_words(
                event["ric"], event["function"], page.payloads, page.bad_words, rics
            )

    def _concerns_us(self, event: "Event") -> bool:
        rics = self.settings["rics"]
        for member in event.get("members", ()):
            if member in rics:
                return True
        return not rics or "ric" not in event or event["ric"] in rics

    def _may_stall_for(self, duration_ms: int, is_urgent: bool) -> bool:
        return not self.reception or self.reception.may_stall_for(duration_ms, is_urgent)

    def _report_problem(self, text: str) -> None:
        self.problem = text
        self._notices.tell(text)
