"""The handheld as one output: it stores and announces messages, and polls button and battery."""

from pagetra_firmware.handheld.button import LONG, SHORT, Button
from pagetra_firmware.handheld.coverage import Coverage
from pagetra_firmware.handheld.gauge import Gauge
from pagetra_firmware.handheld.inbox import KEPT, MOST_MESSAGES, Inbox, message_of
from pagetra_firmware.handheld.inbox_files import InboxFiles
from pagetra_firmware.handheld.screens import Screens
from pagetra_firmware.handheld.tones import REMINDER, WARNING, Tones, pattern_for
from pagetra_firmware.handheld.user_interface import UserInterface
from pagetra_firmware.system.jobs import IDLE_MS, NOW, SOON, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.air.station import Station
    from pagetra_firmware.handheld.navigation import Navigation
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.link.frames import Message as Request
    from pagetra_firmware.link.server import Server
    from pagetra_firmware.peripherals.handheld_parts import HandheldParts
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings

_TICK_MS = 100  # how often it reads the RSSI and advances its timers
_BUSY_WAIT_MS = 50
_PRESS_MS = _CHECKS_MS = 50  # with a collection
_CHECKS_INTERVAL_S = 10  # for the battery, the time and reminders
_HOST_TIMEOUT_S = 30  # without a request, after which a host is taken to have left
_LONGEST_QUIET_S = 1 << 29
# TETRA can carry 68 messages a second. To store more than five would cost samples.
_FLOOD_INTERVAL_MS = 200
_LOW = "the battery is low; charge it soon"
_FLAT = "the battery is flat; nothing more is saved until it is charged"


class Handheld(Output):
    """The first output, since it adds the RSSI to pages. Its `files` is an output of its own."""

    taking_ms = 50

    def __init__(
        self, hardware: "Hardware", parts: "HandheldParts", station: "Station", server: "Server"
    ) -> None:
        self._hardware, self._parts, self._station, self._server = hardware, parts, station, server
        self.inbox = inbox = Inbox()
        self.files = InboxFiles(inbox, hardware, station.tell)
        self._button, self._gauge, self._coverage = Button(parts), Gauge(parts), Coverage()
        self._tones = Tones(buzzer=hardware.buzzer, led=hardware.led)
        self._screens = Screens(station, inbox, self._gauge, self._coverage)
        display: Any = hardware.display
        self._pixels: bytearray = display.pixels
        self._interface = UserInterface(display, inbox, self._write_lines)
        self._presses: list[str] = []
        self._since_tick_ms = self._second_ms = self._checks_s = self._remind_s = self._host_s = 0
        self._flood_ms, self._last_request = 0, server.last_request[0]
        self._has_button = parts.is_button_fitted or inbox.unread_count() < len(inbox.messages)

    def start(self, settings: "Settings") -> None:
        self.inbox.keep_at_most(KEPT.index(settings["log"]))
        self.files.spares_flash = not settings["rics"]
        self._coverage.restart()
        self._interface.start()
        self._remind_s = settings["remind_s"]
        self._check_battery()

    def stop(self) -> None:
        while self.files.is_behind():
            self.files.run()
        try:
            self.inbox.compact()
        except MemoryError:
            pass  # They stay where they are.
        self._tones.play("")
        self._interface.stop()

    def take(self, event: "Event", is_own_message: bool) -> None:
        self._coverage.take(event)
        if is_own_message:
            if self._flood_ms < MOST_MESSAGES * _FLOOD_INTERVAL_MS:
                self._flood_ms += _FLOOD_INTERVAL_MS * ("ric" not in event)
                self._store(event)
        elif event.get("rubric") in self._station.settings["rubrics"] and not event["damaged"]:
            if "item" in event:
                self._store(event)
            else:
                self.inbox.rubric_names[str(event["rubric"])] = event["text"][:20].strip()
                self.inbox.is_changed = True

    def take_notice(self, notice: "Event") -> None:
        text = notice["text"].replace("`", "")
        self._interface.offer(text[:1].upper() + text[1:] + ".")

    def status(self) -> "dict[str, Any]":
        return {
            "inbox": len(self.inbox.messages),
            "unread": self.inbox.unread_count(),
            "muted": self.inbox.is_muted,
            "out_of_range": self._screens.is_out_of_range(),
            "battery_mv": self._gauge.millivolts or None,
            "inbox_problem": self.files.problem,
            "saving": self.files.is_behind(),
        }

    def poll(self, elapsed_ms: int) -> int:
        if press := self._button.poll(elapsed_ms):
            self._presses.append(press)
        if self._tones.left_ms:
            self._tones.advance(elapsed_ms)
        self._since_tick_ms += elapsed_ms
        if self._since_tick_ms >= _TICK_MS:
            self._tick()
        is_busy = self._tones.left_ms or self._button.is_in_use or self._interface.attention_s
        self.longest_wait_ms = _BUSY_WAIT_MS if is_busy else IDLE_MS
        self._parts.may_sleep = not is_busy and self._host_s >= _HOST_TIMEOUT_S
        # While the user is waiting, the job runs at once, even if that wakes the radio early.
        self.urgency = NOW if self._presses or self._interface.attention_s else SOON
        if self._presses:
            return _PRESS_MS
        return _CHECKS_MS if self._checks_s >= _CHECKS_INTERVAL_S else self._interface.cost_ms()

    def run(self) -> None:
        if self._presses:
            self._press(self._presses.pop(0))
        elif self._checks_s >= _CHECKS_INTERVAL_S:
            self._check_battery()
            self._check_time()
            self._remind()
        else:
            self._interface.step()

    def has_unsaved_texts(self) -> bool:
        inbox = self.inbox
        return inbox.is_changed or any(
            one.text and KEPT[one.kept] != "all" for one in inbox.messages
        )

    def serve_screen(self, request: "Request") -> "Request":
        interface = self._interface
        if "press" in request:
            if request["press"] not in (SHORT, LONG):
                raise ValueError(f"press must be {SHORT} or {LONG}")
            self._press(request["press"])
        interface.draw_now(lambda: self._hardware.catch_up(1))
        reply: Request = {"lines": interface.lines if interface.is_lit else []}
        if interface.is_lit and request.get("pixels"):
            reply["payload"] = self._pixels
        return reply

    def _store(self, event: "Event") -> None:
        station, settings = self._station, self._station.settings
        message = message_of(event, settings["rics"])
        message.kept = KEPT.index(settings["log"])
        message.uptime_s = station.journal.clock.uptime_ms() // 1000
        if "time_ms" in event:
            message.minute = event["time_ms"] // 60_000
        if not self.inbox.add(message):
            return
        self.files.note_arrival()
        reception, cost_ms = station.reception, self.files.poll(0)
        if cost_ms and reception and reception.admit(self.files, cost_ms):
            self.files.run()  # at once, so that a message that has beeped survives a power cut
        if pattern := pattern_for(message, settings):
            self._tones.play(pattern, self.inbox.is_muted)
            self._remind_s = settings["remind_s"]
        if pattern or not (message.rubric and self._is_a_page_unread()):
            self._interface.offer(message)

    def _is_a_page_unread(self) -> bool:
        return any(one.is_unread and not one.rubric for one in self.inbox.messages)

    def _tick(self) -> None:
        if self._station.reception:
            self._coverage.look(self._station.reception, self._since_tick_ms)
        if self._server.last_request[0] != self._last_request:
            self._last_request, self._host_s = self._server.last_request[0], 0
        self._second_ms += self._since_tick_ms
        self._since_tick_ms = 0
        while self._second_ms >= 1000:
            self._second_ms -= 1000
            self._pass_second()

    def _pass_second(self) -> None:
        self._interface.pass_second(self._station.settings["screen_s"])
        self._coverage.quiet_s = min(self._coverage.quiet_s + 1, _LONGEST_QUIET_S)
        self._host_s = min(self._host_s + 1, _HOST_TIMEOUT_S)
        self._remind_s = max(self._remind_s - 1, 0)
        self._flood_ms = max(self._flood_ms - 1000, 0)
        self._checks_s += 1

    def _press(self, kind: str) -> None:
        self._has_button = True
        self._tones.play("")
        self._remind_s = self._station.settings["remind_s"]
        self._interface.press(kind)
        self.files.note_press()

    def _check_battery(self) -> None:
        gauge, station, self._checks_s = self._gauge, self._station, 0
        was_low, was_flat = gauge.is_low, gauge.is_flat
        gauge.measure(station.settings["battery"])
        self.files.is_paused = station.journal.is_paused = gauge.is_flat
        if was_flat and not gauge.is_flat:
            station.journal.start(station.settings)  # A flat battery may have kept it off.
        if gauge.is_low > was_low or gauge.is_flat > was_flat:
            station.tell(_FLAT if gauge.is_flat else _LOW)
            self._tones.play(WARNING, self.inbox.is_muted)

    def _check_time(self) -> None:
        if boot_time_ms := self._station.journal.clock.time_ms(0):
            self.inbox.date_earlier_messages(boot_time_ms // 1000)

    def _remind(self) -> None:
        """Beep for unread messages, but only to our own RICs, and only if a button can stop it."""
        settings = self._station.settings
        if self._remind_s or not (settings["remind_s"] and settings["rics"] and self._has_button):
            return
        self._remind_s = settings["remind_s"]
        unread = [one for one in self.inbox.messages if one.is_unread]
        if not self._tones.left_ms and any(pattern_for(one, settings) for one in unread):
            self._tones.play(REMINDER, self.inbox.is_muted)

    def _write_lines(self, navigation: "Navigation") -> "list[str]":
        self._check_time()
        clock = self._station.journal.clock
        time_ms = clock.time_ms(clock.uptime_ms())
        return self._screens.lines(navigation, None if time_ms is None else time_ms // 60_000)
