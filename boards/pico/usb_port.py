"""The link's port in the Pico image: the USB console, read by modusb_console.c."""

import usb_console  # type: ignore[import-not-found]

from pagetra_firmware.link.stdio import StdioPort

# Its frame fits the console's ring, whose size micropython.cmake sets.
MAX_PAYLOAD_BYTES = 4096


class UsbPort(StdioPort):
    def read_waiting(self) -> bytes:
        piece: bytes = usb_console.read_line(MAX_PAYLOAD_BYTES, False)
        return piece

    def read_line(self, max_bytes: int) -> bytes:
        piece: bytes = usb_console.read_line(max_bytes, True)
        return piece
