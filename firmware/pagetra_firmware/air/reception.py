"""Feeds a receiver from a front end, keeps their time, and says when other work fits in."""

from pagetra_firmware.air.always_on import ROOMY_MS, AlwaysOn
from pagetra_firmware.protocols import Receiver, open_receiver
from pagetra_firmware.settings.values import receiver_options
from pagetra_firmware.streaming import SAMPLE_BITS
from pagetra_firmware.system.jobs import LATER, NOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from pagetra_firmware.air.front_end import FrontEnd
    from pagetra_firmware.air.sample_tap import SampleTap
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.pocsag.pieces import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings
    from pagetra_firmware.system.jobs import Job

_CAUGHT_UP_MS = 15  # A read of less than this has emptied the capture.
_MIN_ROOM_MS = 35
_ERASE_MS = 40  # less the time by which a radio is woken early
# An erase also spoils the blocks of samples at its ends. So at first it waits for a wider gap.
_WIDE_GAP_MS, _WIDE_GAP_WAIT_MS = 60, 4000
_LONGEST_ERASE_WAIT_MS = 6000  # A watchdog allows 8 s.
_STALE_MS = 20  # of samples to drop after a tuner has changed channel
_RECENT_MS = 1 << 29  # On a board, a number beyond 2**30 takes heap at every change.


class Reception:
    """The constructor raises ValueError for unusable settings; `start` sets the hardware going.

    Every event goes to `on_event`, with its time counted from the start.
    """

    def __init__(
        self,
        hardware: "Hardware",
        settings: "Settings",
        front_end: "FrontEnd",
        *,
        on_event: "Callable[[Event], None]",
        on_page: "Callable[[Page, Event], None]",
    ) -> None:
        self.tap: SampleTap | None = None
        self._hardware, self._settings = hardware, settings
        self._on_event, self._on_page = on_event, on_page
        self.front_end = front_end
        self._capture = self.front_end.capture
        self._sample_bits = SAMPLE_BITS[self._capture.source]
        self._earlier_ms = self._recent_ms = self._turn_ms = self._spare_millisamples = 0
        self._cost_ms = 0  # of the job under way
        self._has_erased = False  # since the last samples
        self._open_receiver()

    def start(self) -> None:
        """Raises RadioError if the radio does not answer."""
        self.front_end.start()
        self._overruns_seen = self._capture.overruns
        self.power = self.front_end.make_power(self.receiver)

    def stop(self) -> None:
        """Switch the front end off, and deliver a page that was under way."""
        self.power = AlwaysOn(self.front_end)  # The old policy would keep the receiver in memory.
        self.front_end.stop()
        self._close_receiver()

    def now_ms(self) -> int:
        return self._earlier_ms + self._recent_ms

    def take_turn(self, wait_ms: int) -> int:
        """Decode for up to this long. Returns the time since the last turn."""
        end_ms = min(wait_ms, self.power.longest_turn_ms)
        while True:
            if wait_ms:
                self.power.wait(wait_ms)
            if not self._decode() or self._turn_ms >= end_ms:
                break
        elapsed_ms, self._turn_ms = self._turn_ms, 0
        return elapsed_ms

    def admit(self, job: "Job", cost_ms: int) -> bool:
        """Whether the job may run now. If so, this has already called `prepare_for`."""
        if not self.power.has_time_for(cost_ms, job.urgency):
            return False
        room_ms = self.front_end.room_ms()
        if room_ms < _MIN_ROOM_MS:
            return False  # Samples come first, however urgent it is.
        if job.erases_flash:
            if self._hardware.erase_loses_samples:
                # Even for an urgent job, a pager waits for a gap between its frames.
                is_forced = job.urgency == NOW and self.power.has_time_for(_ERASE_MS, LATER)
                if not (is_forced or self.receiver.is_quiet()):
                    return False
            elif room_ms < cost_ms:
                return False
        self.prepare_for(cost_ms)
        self._has_erased = self._has_erased or job.erases_flash
        return True

    def prepare_for(self, cost_ms: int) -> None:
        """Make room in the capture for other work of this length, and have the radio on time."""
        if self.power.is_behind or self.front_end.room_ms() < cost_ms:
            self._decode()
        self._cost_ms = cost_ms
        self._expect_delay()

    def catch_up(self, most_reads: int) -> None:
        """Decode waiting samples from within a job, which may then need its full cost again."""
        for _ in range(most_reads):
            if self._decode() < _CAUGHT_UP_MS:
                break
        self._expect_delay()

    def prepare_for_erase(self) -> None:
        """Called within a job, just before an erase. A transmission may have begun by now.

        A monitor's capture outlasts a usual erase. A pager's does not, so it waits for a gap.
        """
        self._decode()
        waits = self._hardware.erase_loses_samples and self._settings["pager"]
        while waits and self._turn_ms < _LONGEST_ERASE_WAIT_MS:
            gap_ms = _WIDE_GAP_MS if self._turn_ms < _WIDE_GAP_WAIT_MS else _ERASE_MS
            if self.receiver.is_quiet() or self.power.has_time_for(gap_ms, LATER):
                break
            self.power.wait(_STALE_MS)
            self._decode()
        self._expect_delay()
        self._has_erased = True

    def pass_over(self, sample_count: int) -> None:
        """Advance the clock over samples that the receiver does not get, and report any loss."""
        is_lost = self._capture.overruns != self._overruns_seen and self.power.needs(sample_count)
        self._overruns_seen = self._capture.overruns
        elapsed_ms = self._advance_clock(sample_count)
        if self.tap:
            self.tap.skip(sample_count, is_asleep=not is_lost)
        if self.receiver.can_skip:
            self.receiver.skip(sample_count)
        else:  # A new receiver cannot join what came before the gap to what follows.
            self._close_receiver()
            self._open_receiver()
        if is_lost:
            event = {"type": "overrun", "protocol": self._settings["mode"], "lost_ms": elapsed_ms}
            event["t_ms"] = self.now_ms() - elapsed_ms
            if self._has_erased and self._hardware.erase_loses_samples:
                event["by_log"] = True
            self._on_event(event)

    def _expect_delay(self) -> None:
        self.power.expect_delay(self._cost_ms)
        self._hardware.memory.set_spare_time(ROOMY_MS if self.front_end.is_on else self._cost_ms)

    def _decode(self) -> int:
        """One read of the capture. Returns the milliseconds that it spans."""
        capture, tuner = self._capture, self.front_end.tuner
        if missed := capture.take_missed():
            self.pass_over(missed)
        self._has_erased = False
        samples = capture.read()
        read_ms = self._advance_clock(len(samples) * 8 // self._sample_bits)
        if events := self.receiver.feed(samples):
            self._deliver(events)
        self.power.follow(read_ms >= _CAUGHT_UP_MS or bool(events))  # Making events takes long.
        if self._settings["pager"]:  # An unplanned collection would wake its radio late.
            self._hardware.memory.set_spare_time(ROOMY_MS if self.front_end.is_on else 0)
        if self.tap:
            self.tap.add(capture, samples)
        if tuner and tuner.step(read_ms, self.receiver):
            capture.doze(_STALE_MS * capture.rate_hz // 1000)
        return read_ms

    def _open_receiver(self) -> None:
        options = receiver_options(self._settings)
        # Retries of failed blocks. An RP2040 has time for one pass, and in a survey for none.
        options["passes"] = 0 if self._settings.get("survey") else 1
        options.update(self._hardware.receiver_limits)
        self.front_end.add_delays(options)
        self.receiver = open_receiver(
            self._settings["mode"], self._capture.source, self._capture.rate_hz, options
        )
        if self.front_end.tuner:
            self.receiver = self.front_end.tuner.watched(self.receiver)
        if options.get("quality"):
            self.receiver.read_rssi_dbm = self.front_end.rssi_dbm
        self.receiver.on_page, self._opened_ms = self._on_page, self.now_ms()

    def _close_receiver(self) -> None:
        self._deliver(self.receiver.flush()[:-1])
        # A small heap may not hold two, and on MicroPython `del` would not let go of it.
        self.receiver = Receiver()

    def _deliver(self, events: "Sequence[Event]") -> None:
        for event in events:
            event["t_ms"] += self._opened_ms
            if self.front_end.tuner:
                self.front_end.tuner.amend(event)
            self._on_event(event)

    def _advance_clock(self, sample_count: int) -> int:
        """Returns the milliseconds that have passed."""
        millisamples = self._spare_millisamples + 1000 * sample_count
        elapsed_ms = millisamples // self._capture.rate_hz
        self._spare_millisamples = millisamples % self._capture.rate_hz
        self._turn_ms += elapsed_ms
        self._recent_ms += elapsed_ms
        if self._recent_ms > _RECENT_MS:
            self._earlier_ms, self._recent_ms = self.now_ms(), 0
        return elapsed_ms
