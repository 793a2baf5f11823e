"""MicroPython's standard input and output as the link's port: USB, a UART or a terminal."""

import select
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Bounds the time that one poll takes from a receiver on air.
_BYTES_A_POLL = 128


class StdioPort:
    def __init__(self) -> None:
        # The text streams would translate line ends.
        self._input = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._input_poll = _poll_for(self._input, select.POLLIN)
        self._output_poll = _poll_for(self._output, select.POLLOUT)

    def readable(self, timeout_ms: int) -> bool:
        return _is_ready(self._input_poll, timeout_ms)

    def writable(self) -> bool:
        return _is_ready(self._output_poll, 0)

    def read_waiting(self) -> bytes:
        # Standard input cannot say how much is waiting, so only one byte is safe at a time.
        piece = b""
        while len(piece) < _BYTES_A_POLL and not piece.endswith(b"\n") and self.readable(0):
            piece += self.read_line(1)
        return piece

    def read_line(self, max_bytes: int) -> bytes:
        try:
            piece = self._input.readline(max_bytes)
        except OSError:  # How a terminal reports a hang-up.
            piece = b""
        if not piece:
            raise EOFError
        return piece

    def write(self, data: bytes) -> None:
        self._output.write(data)


def _poll_for(stream: "Any", event: int) -> "Any":
    poll = select.poll()
    poll.register(stream, event)
    return poll


def _is_ready(poll: "Any", timeout_ms: int) -> bool:
    # Unlike `poll`, `ipoll` allocates nothing.
    return any(poll.ipoll(timeout_ms))
