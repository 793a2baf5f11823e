"""MicroPython's Unix port as a board: it serves the link on standard input and output."""

import sys

from pagetra_firmware.link.server import Server
from pagetra_firmware.link.stdio import StdioPort
from pagetra_firmware.service import DecodingService

_FOREVER_MS = -1


class BufferedPort(StdioPort):
    """For streams that the host made non-blocking: `readline` costs a system call a byte."""

    def __init__(self) -> None:
        super().__init__()
        self._unread = b""

    def readable(self, timeout_ms: int) -> bool:
        return bool(self._unread) or super().readable(timeout_ms)

    def read_line(self, max_bytes: int) -> bytes:
        while not self._unread:
            self.readable(_FOREVER_MS)
            self._unread = _read_available(max_bytes)
        end = self._unread.find(b"\n", 0, max_bytes) + 1 or max_bytes
        piece, self._unread = self._unread[:end], self._unread[end:]
        return piece

    def write(self, data: bytes) -> None:
        while data:
            self._output_poll.poll()
            data = data[sys.stdout.buffer.write(data) or 0 :]


def _read_available(max_bytes: int) -> bytes:
    try:
        data = sys.stdin.buffer.read(max_bytes)
    except OSError:  # How a terminal reports a hang-up.
        data = b""
    if data == b"":
        raise EOFError
    return data or b""


server = Server(BufferedPort(), "unix", max_payload_bytes=16384)
server.commands.update(DecodingService().commands())
server.serve_forever()
