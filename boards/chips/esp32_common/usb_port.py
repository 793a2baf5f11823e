"""The link's port on an ESP32-C3, whose console also goes to the chip's own USB.

Once a host has read there, MicroPython waits 200 ms for it to take the next packet. So a packet
is written only when the last has gone, unless the host is on the UART and nobody reads USB.
"""

import machine

from pagetra_firmware.link.uart import UartPort

_USB_SERIAL_JTAG_EP1_CONF = 0x60043004
_SERIAL_IN_EP_DATA_FREE = 0x02
_PACKET_BYTES = 63  # A host holds a full one of 64 back until more comes.


class UsbPort(UartPort):
    _is_host_on_usb = False

    def _counted(self, piece: bytes) -> bytes:
        self._is_host_on_usb = False  # until it is seen to take a packet
        return super()._counted(piece)

    def _room_bytes(self) -> int:
        if machine.mem32[_USB_SERIAL_JTAG_EP1_CONF] & _SERIAL_IN_EP_DATA_FREE:
            self._is_host_on_usb = True
            return min(super()._room_bytes(), _PACKET_BYTES)
        return 0 if self._is_host_on_usb else super()._room_bytes()
