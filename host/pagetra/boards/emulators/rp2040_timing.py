"""The parts of the RP2040 that take time, which rp2040py leaves out: its PLL and its flash."""

from collections.abc import Callable
from typing import Any

from rp2040py.peripherals import ssi, xip_ctrl
from rp2040py.peripherals.peripheral import BasePeripheral

from pagetra.errors import BoardError

_CRYSTAL_HZ = 12_000_000
_PLL_SYS = 0x40028
_PLL_CS, _PLL_FBDIV, _PLL_PRIM, _PLL_LOCK = 0x0, 0x8, 0xC, 1 << 31
# The data sheet's ratings: 133 MHz at the usual 1.10 V, and 200 MHz at 1.15 V.
_USUAL_LIMIT_HZ, _RAISED_LIMIT_HZ, _VSEL_1_15_V = 133_000_000, 200_000_000, 0b1100

# The typical times of a Pico's W25Q16JV.
_BUSY_S = {ssi.CMD_PAGE_PROGRAM: 0.0004, ssi.CMD_SECTOR_ERASE: 0.045, ssi.CMD_BLOCK_ERASE: 0.15}
_FLASH_CLOCKS_A_LINE = 25  # which makes a miss 400 ns at 125 MHz, as measured on the chip


class _SystemPll(BasePeripheral):
    def __init__(self, mcu: Any, on_change: Callable[[int], None]) -> None:
        super().__init__(mcu, "PLL_SYS")
        self._on_change = on_change
        self._registers = {_PLL_CS: 1}

    def read_uint32(self, offset: int) -> int:
        return self._registers.get(offset, 0) | (_PLL_LOCK if offset == _PLL_CS else 0)

    def write_uint32(self, offset: int, value: int) -> None:
        self._registers[offset] = value
        if offset == _PLL_PRIM:  # the last that the SDK writes
            divisor = (self._registers[_PLL_CS] & 63) * (value >> 16 & 7) * (value >> 12 & 7)
            self._on_change(_CRYSTAL_HZ * self._registers[_PLL_FBDIV] // divisor)


def follow_system_clock(mcu: Any) -> None:
    """Keeps `mcu.clk_sys` at what the firmware has set."""

    def set_clock(clock_hz: int) -> None:
        mcu.clk_sys = clock_hz
        _check_rating(mcu)

    mcu.peripherals[_PLL_SYS] = _SystemPll(mcu, set_clock)
    _after_writes(mcu.vreg_and_chip_reset, lambda *_: _check_rating(mcu))


def _check_rating(mcu: Any) -> None:
    is_raised = mcu.vreg_and_chip_reset.vreg >> 4 & 15 >= _VSEL_1_15_V
    if mcu.clk_sys > (_RAISED_LIMIT_HZ if is_raised else _USUAL_LIMIT_HZ):
        raise BoardError(f"the firmware runs the RP2040 beyond its rating, at {mcu.clk_sys} Hz")


def follow_flash(
    mcu: Any,
    *,
    on_busy: Callable[[float], None],
    on_flush: Callable[[], None],
    on_miss_cycles: Callable[[int], None],
) -> None:
    """`on_busy` is given the seconds for which an erase or a write holds the processor."""
    flash, apply_command = mcu.ssi, mcu.ssi._apply_command

    def apply_slowly() -> None:
        if flash._write_enabled and flash._tx_buffer:
            on_busy(_BUSY_S.get(flash._tx_buffer[0], 0))
        apply_command()

    def note_divider(offset: int, value: int) -> None:
        if offset == ssi.SSI_BAUDR:
            on_miss_cycles(_FLASH_CLOCKS_A_LINE * value)

    flash._apply_command = apply_slowly
    _after_writes(flash, note_divider)
    _after_writes(mcu.xip_ctrl, lambda offset, _: on_flush() if offset == xip_ctrl.FLUSH else None)


def _after_writes(peripheral: Any, listener: Callable[[int, int], None]) -> None:
    write = peripheral.write_uint32

    def write_and_tell(offset: int, value: int) -> None:
        write(offset, value)
        listener(offset, value)

    peripheral.write_uint32 = write_and_tell
