"""The computer at the other end of an emulated Pico's USB cable, which may stall or sleep."""

from typing import Any

from rp2040py.peripherals import usb

_CONTROL_ENDPOINT = 0
_FRAME_NUMBERS = 2048


class UsbHost:
    """Adds what rp2040py lacks: frames that are counted, and packets that are not taken."""

    def __init__(self, mcu: Any) -> None:
        self._usb, self._clock = mcu.usb_ctrl, mcu.clock
        self._is_reading = True
        self._last_frame: int | None = None  # while the bus is suspended
        self._untaken: list[int] = []  # endpoints
        self._read_register, self._usb.read_uint32 = self._usb.read_uint32, self._on_read
        self._write_register, self._usb.write_uint32 = self._usb.write_uint32, self._on_write
        self._finish_packet = self._usb._indicate_buffer_ready
        self._usb._indicate_buffer_ready = self._on_packet
        self._update_status = self._usb._sie_status_updated
        self._usb._sie_status_updated = self._on_status

    def stop_reading(self) -> None:
        """As when its program hangs with the port open."""
        self._is_reading = False

    def sleep(self) -> None:
        """The same to the chip as a cable that is pulled."""
        self._raise(usb.SIE_SUSPENDED)

    def come_back(self) -> None:
        if self._last_frame is not None:
            self._raise(usb.SIE_RESUME)
        self._is_reading = True
        while self._untaken:
            self._finish_packet(self._untaken.pop(), False)

    def _raise(self, status_bit: int) -> None:
        self._usb._sie_status |= status_bit
        self._usb._sie_status_updated()

    def _frame(self) -> int:
        running = int(self._clock.nanos) // 1_000_000 % _FRAME_NUMBERS
        return running if self._last_frame is None else self._last_frame

    def _on_status(self) -> None:
        if self._usb._sie_status & (usb.SIE_RESUME | usb.SIE_BUS_RESET):
            self._last_frame = None
        elif self._usb._sie_status & usb.SIE_SUSPENDED:
            self._last_frame = self._frame()
        self._update_status()

    def _on_read(self, offset: int) -> int:
        return self._frame() if offset == usb.SOF_RD else int(self._read_register(offset))

    def _on_write(self, offset: int, value: int) -> None:
        if offset == usb.SIE_STATUS:  # rp2040py does not let the firmware clear these.
            cleared = self._usb.raw_write_value & (usb.SIE_SUSPENDED | usb.SIE_RESUME)
            self._usb._sie_status &= ~cleared
        self._write_register(offset, value)

    def _on_packet(self, endpoint: int, is_from_host: bool) -> None:
        is_taken = self._is_reading and self._last_frame is None
        if is_from_host or is_taken or endpoint == _CONTROL_ENDPOINT:
            self._finish_packet(endpoint, is_from_host)
        else:
            self._untaken.append(endpoint)
