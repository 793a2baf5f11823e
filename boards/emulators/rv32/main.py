"""QEMU's RISC-V machine as a board: it serves the link on its UART."""

import sys

from pagetra_firmware.control.service import DecodingService
from pagetra_firmware.link.server import Server


class WaitingPort:
    """This port of MicroPython cannot poll its input, so it can only wait for it."""

    def readable(self, timeout_ms: int) -> bool:
        return False

    def writable(self) -> bool:
        return True

    def read_waiting(self) -> bytes:
        return b""

    def read_line(self, max_bytes: int) -> bytes:
        return sys.stdin.buffer.readline(max_bytes)

    def write(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)


server = Server(WaitingPort(), "rv32")
server.commands.update(DecodingService().commands())
server.serve_forever()
