"""Runs a radio, its capture and a receiver together, as one set of settings names them."""

from pagetra_firmware.protocols import open_receiver
from pagetra_firmware.settings.front_ends import capture_rate_hz
from pagetra_firmware.settings.values import receiver_options
from pagetra_firmware.streaming import SAMPLE_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from pagetra_firmware.air.sample_tap import SampleTap
    from pagetra_firmware.hardware import Hardware
    from pagetra_firmware.pocsag.batches import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings.values import Settings

_OTHER_RECEIVER_WARM_UP_US = 1000  # for one that BSA switches
_LOOP_LATENCY_US = 1600  # from when a sample can be read until the loop has acted on it
_BLOCK_MS = 20
_LONGEST_DOZE_MS = 100  # after which the link and the MCU port get a look


class Reception:
    """Making one checks the settings and raises ValueError; `start` sets the hardware going.

    Every event goes to `on_event`, with its time counted from the start.
    """

    def __init__(
        self,
        hardware: "Hardware",
        settings: "Settings",
        *,
        tap: "SampleTap",
        on_event: "Callable[[Event], None]",
        on_page: "Callable[[Page, Event], None]",
    ) -> None:
        front_end = settings["front_end"]
        if front_end not in hardware.captures:
            choices = " or ".join(sorted(hardware.captures))
            raise ValueError(f"this board has no front end {front_end}; choose {choices}")
        self.now_ms = 0
        self._rssi_dbm: int | None = None  # when last measured
        self._hardware, self._settings = hardware, settings
        self._tap, self._on_event, self._on_page = tap, on_event, on_page
        self._capture = hardware.captures[front_end](capture_rate_hz(settings["mode"], front_end))
        self._sample_bits = SAMPLE_BITS[self._capture.source]
        self._is_pager: bool = settings["pager"]
        self._radio = hardware.radios[front_end]() if front_end in hardware.radios else None
        self._is_rf_on = False
        self._spare_millisamples = 0
        self._overruns_seen = 0
        self._open_receiver()

    def start(self) -> None:
        """Raises RadioError if the radio does not answer."""
        if self._radio:
            self._radio.start(self._settings["frequency_hz"], self._settings["trim_hz"])
        self._capture.start()
        self._tap.restart()
        self._overruns_seen = self._capture.overruns
        if self._is_pager:
            self._follow_pager()
        else:
            self._switch_rf(True, True)

    def stop(self) -> None:
        """Switch RF off, and deliver a page that was under way."""
        self._switch_rf(False, False)
        self._capture.stop()
        self._close_receiver()

    def mode(self) -> str:
        return str(self._receiver.mode) if self._is_pager else "MONITOR"

    def is_looking(self) -> bool:
        """Whether RF is on for a brief look, which any other work would prolong."""
        return self._is_rf_on and self.mode() == "WAIT"

    def has_time_for(self, duration_ms: int) -> bool:
        """Whether other work of this length leaves RF on time. The capture covers the rest."""
        if not self._is_pager or self._receiver.bsa:
            return True
        return bool(self._receiver.samples_to_next_change() > self._samples_in(duration_ms))

    def may_stall_for(self, duration_ms: int) -> bool:
        """Whether the processor may stop for this long. A pager's RF must stay off meanwhile."""
        return not (self._is_pager and self._is_rf_on) and self.has_time_for(duration_ms)

    def measure_rssi(self) -> "int | None":
        """The level now, or else when the radio was last awake."""
        if self._radio and self._is_rf_on:
            self._rssi_dbm = self._radio.rssi_dbm()
        return self._rssi_dbm

    def wait(self, may_doze: bool) -> None:
        """Until a block of samples has come, or the pager's next move is due."""
        due = self._receiver.samples_to_next_change() if self._is_pager else None
        if may_doze and due and not self._is_rf_on:
            self._capture.doze(min(due, self._samples_in(_LONGEST_DOZE_MS)))
        else:
            block = self._samples_in(_BLOCK_MS)
            self._capture.wait(min(due, block) if due else block)

    def work(self) -> int:
        """Decode some of what has been captured. Returns the milliseconds that it spans."""
        before_ms = self.now_ms
        if missed := self._capture.take_missed():
            self._pass_over(missed)
        samples = self._capture.read()
        self._advance_clock(len(samples) * 8 // self._sample_bits)
        self._deliver(self._receiver.feed(samples))
        if self._tap.is_on:
            self._tap.add(self._capture, samples)
        return self.now_ms - before_ms

    def _open_receiver(self) -> None:
        options = receiver_options(self._settings)
        if self._is_pager:
            warm_up_us = self._radio.warm_up_us if self._radio else _OTHER_RECEIVER_WARM_UP_US
            options["warm_up_us"] = warm_up_us + self._capture.latency_us + _LOOP_LATENCY_US
        # What a receiver offers beyond feed and flush depends on the options.
        receiver: Any = open_receiver(
            self._settings["mode"], self._capture.source, self._capture.rate_hz, options
        )
        receiver.on_page = self._on_page
        if self._is_pager:
            receiver.on_change = self._follow_pager
        self._receiver, self._opened_ms = receiver, self.now_ms

    def _close_receiver(self) -> None:
        self._receiver.on_change = None
        self._deliver(self._receiver.flush()[:-1])
        self._receiver = None  # A small heap may not hold two.

    def _pass_over(self, sample_count: int) -> None:
        before_ms = self.now_ms
        self._advance_clock(sample_count)
        if self._tap.is_on:
            self._tap.skip(sample_count, is_asleep=self._capture.overruns == self._overruns_seen)
        if self._is_pager:
            self._receiver.skip(sample_count)
        else:
            # Starting afresh never splices the two sides of the gap.
            self._close_receiver()
            self._open_receiver()
        if self._capture.overruns != self._overruns_seen:
            self._overruns_seen = self._capture.overruns
            self._on_event(
                {
                    "type": "overrun",
                    "protocol": self._settings["mode"],
                    "t_ms": before_ms,
                    "lost_ms": self.now_ms - before_ms,
                }
            )

    def _deliver(self, events: "Sequence[Event]") -> None:
        for event in events:
            event["t_ms"] += self._opened_ms
            self._on_event(event)

    def _follow_pager(self) -> None:
        self._switch_rf(self._receiver.bsa, self._receiver.bsb)

    def _switch_rf(self, bsa: bool, bsb: bool) -> None:
        self._hardware.bsb(bsb)
        self._hardware.bsa(bsa)
        is_on = bsa or bsb
        if self._radio and is_on != self._is_rf_on:
            if is_on:
                self._radio.wake()
            else:
                self.measure_rssi()
                self._radio.sleep()
        self._is_rf_on = is_on

    def _advance_clock(self, sample_count: int) -> None:
        millisamples = self._spare_millisamples + 1000 * sample_count
        self.now_ms += millisamples // self._capture.rate_hz
        self._spare_millisamples = millisamples % self._capture.rate_hz

    def _samples_in(self, duration_ms: int) -> int:
        return duration_ms * self._capture.rate_hz // 1000
