"""A front end: a capture, its radio, and the lines BSA and BSB that power an external one."""

from pagetra_firmware.air.always_on import ROOMY_MS, AlwaysOn
from pagetra_firmware.settings.front_ends import capture_rate_hz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pagetra_firmware.hardware import Capture, Hardware, Radio
    from pagetra_firmware.pocsag.battery import BatterySaver
    from pagetra_firmware.protocols import Options, Receiver
    from pagetra_firmware.sdr.tuner import Tuner
    from pagetra_firmware.settings.values import Settings

_OTHER_RECEIVER_WARM_UP_US = 1000
_LOOP_LATENCY_US = 1600  # from when a sample can be read until the loop has acted on it
_JITTER_US = 900  # of that latency; a Pico has shown 530
_LONGEST_LEAD_US = 100_000


class FrontEnd:
    """The constructor raises ValueError if the board lacks it; `start` sets the hardware going."""

    tuner: "Tuner | None"
    is_on: bool
    _rssi_dbm: "int | None"  # when last measured

    def __init__(self, hardware: "Hardware", settings: "Settings") -> None:
        name, captures = settings["front_end"], hardware.captures
        if name not in captures:
            choices = " or ".join(hardware.front_end_names())
            raise ValueError(f"this board has no front end {name}; choose {choices}")
        if settings["pager"] and name in hardware.pager_captures:
            captures = hardware.pager_captures
        capture = captures[name](capture_rate_hz(settings["mode"], name))
        radio = hardware.radios[name]() if name in hardware.radios else None
        self._connect(hardware, settings, capture, radio)
        if name in hardware.tuners:
            self.tuner = hardware.tuners[name](capture, settings)

    def start(self) -> None:
        """Raises RadioError if the radio does not answer."""
        self._start_radio()
        if self.tuner:
            self.tuner.start()
        self._set_speed(True)
        self.switch(True, True)  # first, or a collection in between could hide a preamble
        self.capture.start()

    def stop(self) -> None:
        self.switch(False, False)
        self.capture.stop()
        if self.tuner:
            self.tuner.stop()
        self._set_speed(False)

    def switch(self, bsa: bool, bsb: bool) -> None:
        """Drive the two lines. The radio is awake while either is high."""
        self._hardware.bsb(bsb)
        self._hardware.bsa(bsa)
        is_on = bsa or bsb
        if self.radio and is_on != self.is_on:
            if is_on:
                self.radio.wake()
            else:
                self._rssi_dbm = self.radio.rssi_dbm()
                self.radio.sleep()
        self.is_on = is_on

    def add_delays(self, options: "Options") -> None:
        """Tell a receiver that switches the radio how early it must do so."""
        warm_up_us = self.radio.warm_up_us if self.radio else _OTHER_RECEIVER_WARM_UP_US
        options["warm_up_us"] = warm_up_us + self.capture.latency_us + _LOOP_LATENCY_US
        if options.get("bsb_lead_us"):  # The setting is a minimum, so allow for jitter.
            options["bsb_lead_us"] = min(options["bsb_lead_us"] + _JITTER_US, _LONGEST_LEAD_US)

    def make_power(self, receiver: "Receiver") -> "AlwaysOn | BatterySaver":
        """The power policy for this receiver; see always_on.py."""
        return (receiver.save_battery(self) if self._settings["pager"] else None) or AlwaysOn(self)

    def tune(self, trim_hz: int) -> None:
        """Retune with this trim, and leave the radio awake or asleep as it was."""
        assert self.radio
        self.radio.tune(self._settings["frequency_hz"] + trim_hz)
        if self.is_on:
            self.radio.wake()

    def rssi_dbm(self) -> "int | None":
        """The level now, or else when the radio was last awake."""
        if self.radio and self.is_on:
            self._rssi_dbm = self.radio.rssi_dbm()
        return self._rssi_dbm

    def status(self) -> "dict[str, Any]":
        return dict(self.tuner.status() if self.tuner else {}, rssi_dbm=self.rssi_dbm())

    def _connect(
        self, hardware: "Hardware", settings: "Settings", capture: "Capture", radio: "Radio | None"
    ) -> None:
        self._hardware, self._settings = hardware, settings
        self.capture, self.radio, self.is_on = capture, radio, False
        self.tuner = self._rssi_dbm = None
        self.room_ms: Callable[[], int] = getattr(capture, "room_ms", lambda: ROOMY_MS)

    def _start_radio(self) -> None:
        if self.radio:
            self.radio.start(self._settings["frequency_hz"], self._settings["trim_hz"])

    def _set_speed(self, is_fast: bool) -> None:
        if self.capture.source == "iq":
            self._hardware.set_speed(is_fast)
