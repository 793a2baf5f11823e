"""Lets Ctrl-C and SIGTERM end the input, so that what was read is still decoded and summed up."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _ReadEndedError(Exception):
    pass


class _Stop:
    is_asked = False
    _is_reading = False

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        """After a signal it ends with KeyboardInterrupt. A second signal raises that at once."""
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        before = {
            number: signal.signal(number, self._take_signal)
            for number in numbers
            if signal.getsignal(number) != signal.SIG_IGN
        }
        try:
            yield
            if self.is_asked:
                raise KeyboardInterrupt
        finally:
            self.is_asked = False
            for number, handler in before.items():
                signal.signal(number, handler)

    def read(self, read: Callable[[], bytes]) -> bytes:
        """Gives nothing once a signal has come, even if it was waiting for a pipe."""
        try:
            try:
                self._is_reading = True
                return b"" if self.is_asked else read()
            finally:
                self._is_reading = False
        except _ReadEndedError:
            return b""

    def _take_signal(self, *_: object) -> None:
        if self.is_asked:
            raise KeyboardInterrupt
        self.is_asked = True
        if self._is_reading:
            raise _ReadEndedError


STOP = _Stop()
