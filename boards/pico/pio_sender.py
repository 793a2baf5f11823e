"""Sends pages on the MCU port by PIO. In Python that takes 6 % of the core on a busy channel."""

import rp2
from machine import Pin

from pagetra_firmware.peripherals.mcu_port import COUNT_SHIFT, PULSES_DFIN, RAISES_SEND, PageSender

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.hardware import McuPins

    # The PIO assembler's own names.
    pull: Any = None
    out: Any = None
    set: Any = None
    jmp: Any = None
    label: Any = None
    pins: Any = None
    x: Any = None
    y: Any = None
    x_dec: Any = None
    not_y: Any = None

_MACHINE = 4  # the first of PIO 1
# An instruction takes 32 µs. Once the clock is 200 MHz it takes 20, which is the port's minimum.
_STEP_HZ = 31_250
_FIFO_FIELDS = 4
_SEND, _SDAT, _DFIN = 0b0001, 0b0100, 0b1000
_FIELD_MASK = (1 << COUNT_SHIFT) - 1
_SET_PINS = 0xE000


class PioSender(PageSender):
    """SEND, SCLK, SDAT and DFIN are four pins in a row. It takes them over from `mcu_pins`."""

    def __init__(self, mcu_pins: "McuPins", send_gpio: int) -> None:
        super().__init__(mcu_pins)
        self._machine = rp2.StateMachine(
            _MACHINE,
            _SEND_FIELDS,
            freq=_STEP_HZ,
            set_base=Pin(send_gpio),
            sideset_base=Pin(send_gpio + 1),
            out_base=Pin(send_gpio + 2),
        )
        self._machine.active(True)
        self._levels = _SEND | _DFIN
        mcu_pins.sdat = lambda level: self._set(_SDAT, level)
        mcu_pins.dfin = lambda level: self._set(_DFIN, level)
        self._send_pin = Pin(send_gpio)

    def has_work(self) -> bool:
        return bool(self._fields) and not self._machine.tx_fifo()

    def is_busy(self) -> bool:
        return bool(self._fields or self._machine.tx_fifo() or not self._send_pin())

    def step(self) -> None:
        while self._fields and self._machine.tx_fifo() < _FIFO_FIELDS:
            field = self._fields.pop(0)
            count = field >> COUNT_SHIFT & 31
            ending = (field & PULSES_DFIN > 0) << 1 | (field & RAISES_SEND > 0)
            bits = (field & _FIELD_MASK) << 2 | ending
            self._machine.put(count << 23 | bits << 21 - count, 4)

    def _set(self, line: int, level: int) -> None:
        self._levels = self._levels & ~line | line * level
        self._machine.exec(_SET_PINS | self._levels)


def _send_fields() -> None:
    """A field comes as its count of bits, its bits, and whether DFIN pulses and SEND rises."""
    label("field")
    pull()
    set(pins, 0b1000)
    out(x, 5)
    jmp(x_dec, "bit")
    jmp("ending")
    label("bit")
    out(pins, 1).side(0)
    jmp(x_dec, "bit").side(1)
    label("ending")
    out(y, 1).side(0)
    jmp(not_y, "send")
    set(pins, 0b0000)[4]
    set(pins, 0b1000)
    label("send")
    out(y, 1)
    jmp(not_y, "field")
    set(pins, 0b1001)[4]


_LOW, _HIGH = rp2.PIO.OUT_LOW, rp2.PIO.OUT_HIGH
_SEND_FIELDS = rp2.asm_pio(
    set_init=(_HIGH, _LOW, _LOW, _HIGH),
    sideset_init=_LOW,
    out_init=_LOW,
)(_send_fields)
