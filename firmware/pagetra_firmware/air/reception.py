"""Runs a radio, its capture and a receiver together, as one set of settings names them."""

from pagetra_firmware.protocols import open_receiver
from pagetra_firmware.settings.front_ends import capture_rate_hz
from pagetra_firmware.settings.values import receiver_options
from pagetra_firmware.streaming import SAMPLE_BITS
from pagetra_firmware.system import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from pagetra_firmware.air.sample_tap import SampleTap
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.pocsag.pieces import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings

CAUGHT_UP_MS = 15  # A read of less than this has emptied the capture.
_OTHER_RECEIVER_WARM_UP_US = 1000  # for an external receiver that BSA powers
_LOOP_LATENCY_US = 1600  # from when a sample can be read until the loop has acted on it
_JITTER_US = 500  # of that latency
_LONGEST_LEAD_US = 100_000
_BLOCK_MS = 20
_ROOMY_BLOCK_MS, _ROOMY_CAPTURE_MS = 40, 2000  # Fewer turns of the loop save a monitor's time.
_LONG_PAGE_MS = 300
_FIRST_LOOK_MS = 1  # The loop is still busy with the start, and would wake the radio too late.
_LONGEST_DOZE_MS = 100  # after which the link and the MCU port get a look


class Reception:
    """The constructor raises ValueError for unusable settings; `start` sets the hardware going.

    Every event goes to `on_event`, with its time counted from the start.
    """

    def __init__(
        self,
        hardware: "Hardware",
        settings: "Settings",
        *,
        on_event: "Callable[[Event], None]",
        on_page: "Callable[[Page, Event], None]",
    ) -> None:
        front_end = settings["front_end"]
        if front_end not in hardware.captures:
            choices = " or ".join(sorted(hardware.captures))
            raise ValueError(f"this board has no front end {front_end}; choose {choices}")
        self.now_ms = 0
        self.tap: SampleTap | None = None
        self.has_written_log = False  # since the last samples
        self._rssi_dbm: int | None = None  # when last measured
        self._hardware, self._settings = hardware, settings
        self._on_event, self._on_page = on_event, on_page
        self.capture = hardware.captures[front_end](capture_rate_hz(settings["mode"], front_end))
        self._sample_bits = SAMPLE_BITS[self.capture.source]
        self._is_pager: bool = settings["pager"]
        self.radio = hardware.radios[front_end]() if front_end in hardware.radios else None
        make_tuner = hardware.tuners.get(front_end)
        self.tuner = make_tuner(self.capture, settings) if make_tuner else None
        self._is_rf_on = False
        self._rf_held_until_ms = 0
        self._is_behind = False
        self._spare_millisamples = 0
        self._overruns_seen = 0
        self._block_ms = _BLOCK_MS
        self._open_receiver()

    def start(self) -> None:
        """Raises RadioError if the radio does not answer."""
        if self.radio:
            self.radio.start(self._settings["frequency_hz"], self._settings["trim_hz"])
        if self.tuner:
            self.tuner.start()
        self._set_speed(True)
        self.capture.start()
        self._overruns_seen = self.capture.overruns
        if not self._is_pager and self._room_ms() > _ROOMY_CAPTURE_MS:
            self._block_ms = _ROOMY_BLOCK_MS
        self._switch_rf(True, True)
        if self._is_pager:
            self._rf_held_until_ms = _FIRST_LOOK_MS

    def stop(self) -> None:
        """Switch RF off, and deliver a page that was under way."""
        self._switch_rf(False, False)
        if self._hardware.receiver_limits:
            heap.collect_unasked(True)
        self.capture.stop()
        if self.tuner:
            self.tuner.stop()
        self._set_speed(False)
        self._close_receiver()

    def mode(self) -> str:
        return str(self.receiver.mode) if self._is_pager else "MONITOR"

    def is_looking(self) -> bool:
        """Whether RF is on for a brief look, which any other work would prolong."""
        return self._is_rf_on and self.mode() == "WAIT"

    def expect_delay(self, duration_ms: int) -> None:
        """Wake a pager's RF early if need be. It then stays on until the pager has caught up."""
        if not self.has_time_for(duration_ms):
            self._switch_rf(True, True)
        self._is_behind = self._is_pager

    def has_time_for(self, duration_ms: int) -> bool:
        """Whether other work of this length leaves RF on time. The capture covers the rest."""
        if self._is_behind:
            return False
        if not self._is_pager or self.receiver.bsa or self._rf_held_until_ms:
            return True
        return bool(self.receiver.samples_to_next_change() > self._samples_in(duration_ms))

    def may_stall_for(self, duration_ms: int, is_urgent: bool) -> bool:
        """Whether the processor may stop for this long. A pager's RF should stay off meanwhile."""
        if self._room_ms() < duration_ms:
            return False  # Samples come first, however urgent it is.
        if is_urgent:
            return True
        if self._is_pager:
            return not self._is_rf_on and self.has_time_for(duration_ms)
        return not self._hardware.erase_loses_samples or bool(self.receiver.is_quiet())

    def measure_rssi(self) -> "int | None":
        """The level now, or else when the radio was last awake."""
        if self.radio and self._is_rf_on:
            self._rssi_dbm = self.radio.rssi_dbm()
        return self._rssi_dbm

    def wait(self, may_doze: bool) -> None:
        """Until a block of samples has come, or the pager's next move is due."""
        if self._is_behind:
            return
        due = self.receiver.samples_to_next_change() if self._is_pager else None
        # A doze may lose count of time, and only in WAIT is there no batch to keep step with.
        if may_doze and due and not self._is_rf_on and self.mode() == "WAIT":
            self.capture.doze(min(due, self._samples_in(_LONGEST_DOZE_MS)))
        else:
            block = self._samples_in(self._block_ms)
            self.capture.wait(min(due, block) if due else block)

    def work(self) -> int:
        """Decode some of what has been captured. Returns the milliseconds that it spans."""
        before_ms = self.now_ms
        if missed := self.capture.take_missed():
            self.pass_over(missed)
        self.has_written_log = False
        samples = self.capture.read()
        self._advance_clock(len(samples) * 8 // self._sample_bits)
        self._deliver(self.receiver.feed(samples))
        if self.tap and self.tap.is_on:
            self.tap.add(self.capture, samples)
        if self._is_behind and self.now_ms - before_ms < CAUGHT_UP_MS:
            self._is_behind = False
            self._follow_pager()
        if 0 < self._rf_held_until_ms < self.now_ms:
            self._rf_held_until_ms = 0
            self._follow_pager()
        if self.tuner and self.tuner.step(self.now_ms - before_ms, self.receiver):
            self.capture.doze(self._samples_in(_BLOCK_MS))  # These are from the last channel.
        return self.now_ms - before_ms

    def pass_over(self, sample_count: int) -> None:
        """Let the time of samples pass that the receiver does not get, and report any loss."""
        before_ms, receiver = self.now_ms, self.receiver
        is_lost = self.capture.overruns != self._overruns_seen
        self._overruns_seen = self.capture.overruns
        if self._is_pager and not receiver.bsa:
            is_lost = is_lost and sample_count > receiver.samples_to_next_change()
        self._advance_clock(sample_count)
        if self.tap and self.tap.is_on:
            self.tap.skip(sample_count, is_asleep=not is_lost)
        if hasattr(receiver, "skip"):
            receiver.skip(sample_count)
        else:
            del receiver  # A small heap may not hold two.
            # Starting afresh never splices the two sides of the gap.
            self._close_receiver()
            self._open_receiver()
        if is_lost:
            event = {"type": "overrun", "protocol": self._settings["mode"], "t_ms": before_ms}
            event["lost_ms"] = self.now_ms - before_ms
            if self.has_written_log and self._hardware.erase_loses_samples:
                event["by_log"] = True
            self._on_event(event)

    def tune(self, trim_hz: int) -> None:
        """Put the radio on this trim, and back on or off as it was."""
        assert self.radio
        self.radio.tune(self._settings["frequency_hz"] + trim_hz)
        if self._is_rf_on:
            self.radio.wake()

    def _room_ms(self) -> int:
        """A capture that cannot tell is trusted with any write to the log."""
        capture: Any = self.capture
        return int(capture.room_ms()) if hasattr(capture, "room_ms") else _ROOMY_CAPTURE_MS

    def _set_speed(self, is_fast: bool) -> None:
        if self.capture.source == "iq":
            self._hardware.set_speed(is_fast)

    def _open_receiver(self) -> None:
        options = receiver_options(self._settings)
        options.update(self._hardware.receiver_limits)
        if self._is_pager:
            warm_up_us = self.radio.warm_up_us if self.radio else _OTHER_RECEIVER_WARM_UP_US
            options["warm_up_us"] = warm_up_us + self.capture.latency_us + _LOOP_LATENCY_US
            if options["bsb_lead_us"]:  # The setting is the least that it may be.
                options["bsb_lead_us"] = min(options["bsb_lead_us"] + _JITTER_US, _LONGEST_LEAD_US)
        # What a receiver offers beyond feed and flush depends on the options.
        receiver: Any = open_receiver(
            self._settings["mode"], self.capture.source, self.capture.rate_hz, options
        )
        receiver.on_page = self._on_page
        if self._is_pager:
            receiver.on_change, receiver.on_long_page = self._follow_pager, self._hold_rf_on
        self.receiver, self._opened_ms = receiver, self.now_ms

    def _close_receiver(self) -> None:
        self.receiver.on_change = self.receiver.on_long_page = None
        self._deliver(self.receiver.flush()[:-1])
        self.receiver = None  # A small heap may not hold two.

    def _deliver(self, events: "Sequence[Event]") -> None:
        for event in events:
            event["t_ms"] += self._opened_ms
            if self.tuner:
                self.tuner.amend(event)
            self._on_event(event)

    def _follow_pager(self) -> None:
        bsa, bsb = self.receiver.bsa, self.receiver.bsb
        if not self._rf_held_until_ms and (bsa or not (self._is_behind and self._is_rf_on)):
            self._switch_rf(bsa, bsb)

    def _hold_rf_on(self) -> None:
        """While the loop deals with a long page, it would be late to wake the radio."""
        self._switch_rf(True, True)
        self._rf_held_until_ms = self.now_ms + _LONG_PAGE_MS

    def _switch_rf(self, bsa: bool, bsb: bool) -> None:
        self._hardware.bsb(bsb)
        self._hardware.bsa(bsa)
        is_on = bsa or bsb
        if self.radio and is_on != self._is_rf_on:
            if is_on:
                self.radio.wake()
            else:
                self.measure_rssi()
                self.radio.sleep()
        self._is_rf_on = is_on
        if self._hardware.receiver_limits:
            heap.collect_unasked(is_on)  # A collection just before a wake would delay it.

    def _advance_clock(self, sample_count: int) -> None:
        millisamples = self._spare_millisamples + 1000 * sample_count
        self.now_ms += millisamples // self.capture.rate_hz
        self._spare_millisamples = millisamples % self.capture.rate_hz

    def _samples_in(self, duration_ms: int) -> int:
        return duration_ms * self.capture.rate_hz // 1000
