"""Runs the user's command on matching events, beside reception."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from queue import SimpleQueue
from tempfile import TemporaryFile
from threading import Thread
from typing import IO, Self

from pagetra.events import Event
from pagetra.outputs.console import tell
from pagetra.outputs.records import json_line
from pagetra.outputs.times import format_time, now_ms
from pagetra.station.broker import PASSWORD_VARIABLE
from pagetra.station.rules import Alert

LONGEST_QUEUE = 10_000

_COMPLAINT_BYTES = 300


class AlertRunner:
    """One command at a time, in order. A normal end waits for the rest; Ctrl-C does not."""

    def __init__(self, alert: Alert) -> None:
        self._alert = alert
        self._label = f"alert {alert.command[0]}"
        self._queue: SimpleQueue[Event | None] = SimpleQueue()
        self._thread = Thread(target=self._run_queued, daemon=True)
        self._process: subprocess.Popen[bytes] | None = None
        self._is_abandoned = False
        self._skipped = 0

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._queue.put(None)
        try:
            if failure is not KeyboardInterrupt:
                self._thread.join()
        finally:
            self._is_abandoned = True
            if self._process and self._process.poll() is None:
                _kill_with_children(self._process)
            if not_run := self._skipped + max(self._queue.qsize() - 1, 0):
                tell(f"{self._label} was not run for {not_run} events")

    def offer(self, event: Event) -> None:
        if not self._alert.match.fits(event):
            return
        if self._queue.qsize() < LONGEST_QUEUE:
            self._queue.put(event if "time" in event else {**event, "time": format_time(now_ms())})
            return
        if not self._skipped:
            tell(f"{self._label} cannot keep up, so events are skipped; narrow its match")
        self._skipped += 1

    def _run_queued(self) -> None:
        while not self._is_abandoned and (event := self._queue.get()) is not None:
            try:
                problem = self._run(event)
            except OSError as error:
                problem = f"could not be started: {error.strerror}; check the program"
            if problem and not self._is_abandoned:
                tell(f"{self._label} {problem}")

    def _run(self, event: Event) -> str | None:
        # Files, because a pipe would block on a command that never reads, or leaves a child.
        with TemporaryFile() as given, TemporaryFile() as complaints:
            given.write(f"{json_line(event)}\n".encode())
            given.seek(0)
            self._process = process = subprocess.Popen(
                self._alert.command,
                stdin=given,
                stdout=subprocess.DEVNULL,
                stderr=complaints,
                env={
                    name: value for name, value in os.environ.items() if name != PASSWORD_VARIABLE
                },
                start_new_session=True,
            )
            try:
                status = process.wait(self._alert.timeout_s)
            except subprocess.TimeoutExpired:
                _kill_with_children(process)
                return f"was stopped after {self._alert.timeout_s:g} s; raise its timeout_s"
            return f"ended with status {status}: {_last_line(complaints)}" if status else None


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - _COMPLAINT_BYTES, 0))
    return file.read().decode(errors="replace").strip().rpartition("\n")[2] or "it gave no reason"
