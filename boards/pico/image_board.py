"""Adds to board.py what only the Pico image has memory for, such as the front end `sx1255`."""

import gc

from board import I2S_DATA, RESET, SELECT, SEND, assemble, radio_bus
from dma_capture import free_ring
from flash_disk import mount_flash
from machine import Pin
from pio_sender import PioSender
from usb_port import MAX_PAYLOAD_BYTES, UsbPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.hardware import Capture, Hardware
    from pagetra_firmware.sdr.tuner import Tuner

_TIGHT_BYTES = 80_000
_LEAST_STREAMING_BYTES = 50_000


def assemble_image() -> "Hardware":
    hardware = assemble(UsbPort(), MAX_PAYLOAD_BYTES)
    hardware.captures["sx1255"], hardware.tuners["sx1255"] = _capture_i2s, _make_tuner
    if hardware.mcu_pins:
        hardware.mcu_pins.sender = PioSender(hardware.mcu_pins, SEND)
    hardware.free_capture = free_ring
    hardware.keep_headroom = _keep_headroom
    mount_flash(hardware)
    return hardware


def _keep_headroom(is_on_air: bool) -> None:
    """In a tight heap, collect before garbage has filled more than two thirds of what is free.

    Lasting objects end up wherever garbage has reached, so this keeps the last third in one piece.
    """
    collector: Any = gc
    gc.collect()
    if not is_on_air and collector.mem_free() < _LEAST_STREAMING_BYTES:
        free_ring()
        gc.collect()
    free_bytes = collector.mem_free()
    collector.threshold(free_bytes * 2 // 3 if free_bytes < _TIGHT_BYTES else -1)


def _capture_i2s(rate_hz: int) -> "Capture":
    from i2s_capture import I2sCapture

    return I2sCapture(rate_hz, I2S_DATA)


def _make_tuner(capture: "Any", settings: "dict[str, Any]") -> "Tuner":
    from pagetra_firmware.sdr.sx1255 import SX1255
    from pagetra_firmware.sdr.tuner import Tuner

    select, reset = Pin(SELECT, Pin.OUT, value=1), Pin(RESET, Pin.OUT, value=0)
    return Tuner(SX1255(radio_bus(), select=select, reset=reset), capture, settings)
