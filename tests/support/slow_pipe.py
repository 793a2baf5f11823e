"""Standard input as a pipe that falls silent, on a clock that moves only then."""

import math
import sys
from collections import deque
from types import SimpleNamespace

from pagetra.files import byte_input


class SlowPipe:
    """`parts` are bytes, seconds of silence, or functions to call when the reader gets there."""

    closed = False

    def __init__(self, parts):
        self.now_s, self._parts = 0.0, deque(parts)

    def fileno(self):
        raise OSError

    def select(self, readers, writers, others, timeout_s):
        while self._parts and not isinstance(self._parts[0], bytes):
            part = self._parts.popleft()
            if callable(part):
                part()
            elif part > timeout_s:
                self.now_s += timeout_s
                self._parts.appendleft(part - timeout_s)
                return [], [], []
            else:
                self.now_s, timeout_s = self.now_s + part, timeout_s - part
        return readers, [], []

    def read1(self, limit_bytes):
        self.select([], [], [], math.inf)
        data = self._parts.popleft() if self._parts else b""
        if len(data) > limit_bytes:
            self._parts.appendleft(data[limit_bytes:])
        return data[:limit_bytes]


def pipe_in(monkeypatch, *parts):
    pipe = SlowPipe(parts)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe))
    monkeypatch.setattr(byte_input, "select", pipe)
    monkeypatch.setattr(byte_input, "monotonic", lambda: pipe.now_s)
