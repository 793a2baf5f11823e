"""Finds the serial port of the one attached board."""

from serial.tools import list_ports

from pagetra.errors import BoardError, InputError

# USB vendors: MicroPython's own, chips with USB, and the serial bridges on ESP32 boards.
_VENDORS = {
    0xF055: "MicroPython",
    0x2E8A: "Raspberry Pi",
    0x303A: "Espressif",
    0x10C4: "Silicon Labs",
    0x1A86: "WCH",
    0x0403: "FTDI",
}


def find_port() -> str:
    """Judges by USB vendor alone: opening a port may reset whatever is behind it."""
    boards = {
        port.device: _VENDORS[port.vid] for port in list_ports.comports() if port.vid in _VENDORS
    }
    if not boards:
        raise BoardError(
            "no board found on USB; plug one in with a data cable, or name its port with --board"
        )
    if len(boards) > 1:
        found = ", ".join(f"{device} ({vendor})" for device, vendor in sorted(boards.items()))
        raise InputError(f"several boards found: {found}; choose one with --board")
    return next(iter(boards))
