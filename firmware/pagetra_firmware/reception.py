"""One spell on air: a radio, its capture and a receiver, as one set of settings names them."""

from pagetra_firmware.protocols import open_receiver
from pagetra_firmware.settings import receiver_options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from pagetra_firmware.hardware import Hardware, Radio
    from pagetra_firmware.pocsag.batches import Page
    from pagetra_firmware.protocols import Event
    from pagetra_firmware.settings import Settings

_RADIO_WARM_UP_US = 1000
# From a sample's arrival until the loop has acted on it.
_LATENCY_US = 2000
_BLOCK_MS = 20
_LONGEST_DOZE_MS = 100  # after which the link and the MCU port get a look


class Reception:
    """Making one checks the settings and raises ValueError; `start` touches the hardware.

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
        self._rssi_dbm: int | None = None  # when last measured
        self._hardware, self._settings = hardware, settings
        self._on_event, self._on_page = on_event, on_page
        self._capture = hardware.captures[front_end]()
        self._sample_bits = {"pin": 1, "bits": 8, "audio": 16, "iq": 32}[self._capture.source]
        self._is_pager: bool = settings["pager"]
        self._radio: Radio | None = None
        self._is_rf_on = False
        self._spare_millisamples = 0
        self._overruns_seen = 0
        self._open_receiver()

    def start(self) -> None:
        """Raises RadioError if the radio does not answer."""
        if make_radio := self._hardware.radios.get(self._settings["front_end"]):
            radio = make_radio()
            radio.start(self._settings["frequency_hz"], self._settings["trim_hz"])
            self._radio = radio
        self._capture.start()
        self._overruns_seen = self._capture.overruns
        if self._is_pager:
            self._follow_pager()
        else:
            self._switch_rf(True, True)

    def stop(self) -> None:
        """Switch RF off, and deliver a page that was under way."""
        self._switch_rf(False, False)
        self._capture.stop()
        self._radio = None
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
        return self.now_ms - before_ms

    def _open_receiver(self) -> None:
        options = receiver_options(self._settings)
        if self._is_pager:
            options["warm_up_us"] = _RADIO_WARM_UP_US + _LATENCY_US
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
