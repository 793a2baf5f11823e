"""Keeps the inbox in flash, a file for each message, by one small change at a time.

littlefs commits a write, a renaming or a removal as a whole, so a power cut harms no other file.
"""

import binascii
import json
import os

from pagetra_firmware.handheld.inbox import KEPT, MOST_MESSAGES, Message
from pagetra_firmware.system.jobs import NOW, SOON, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pagetra_firmware.handheld.inbox import Inbox
    from pagetra_firmware.hardware import Hardware

INBOX_VERSION = 1

_FIELDS = {
    "address": int,
    "function": int,
    "rubric": int,
    "item": int,
    "minute": int,
    "is_damaged": bool,
    "text": str,
}
_STATE = "state"
_STEP_MS, _LOSSY_STEP_MS = 90, 140  # an erase and a collection
_PAUSE_MS = 100  # of signal between steps
_ANSWER_MS = 400
_RETRY_MS = 30_000
# A board that takes everybody's messages waits for a lull, and limits its average write rate.
_LULL_MS, _WRITE_INTERVAL_MS = 3000, 20_000


class InboxFiles(Output):
    """It never raises for a flash error: it reports that once through `tell`, and retries."""

    erases_flash = True

    def __init__(
        self, inbox: "Inbox", hardware: "Hardware", tell: "Callable[[str], None]"
    ) -> None:
        self.is_paused = self.spares_flash = False
        self.problem: str | None = None
        self._inbox, self._tell, self._folder = inbox, tell, f"{hardware.folder}/pagetra.inbox"
        self._is_lossy = hardware.erase_loses_samples
        self._pause_ms, self._budget_ms = 0, MOST_MESSAGES * _WRITE_INTERVAL_MS
        self._is_newer = False
        self._load()
        self._state_checksum = self._checksum_of_state()

    def note_arrival(self) -> None:
        if self.spares_flash:
            self._pause_ms = max(self._pause_ms, _LULL_MS)
        elif not self.problem:
            self._pause_ms = 0
            self.urgency = SOON if self._is_lossy else NOW

    def note_press(self) -> None:
        """Let the screen answer first."""
        self._pause_ms = max(self._pause_ms, _ANSWER_MS)

    def is_behind(self) -> bool:
        return self._inbox.is_changed and not (self.is_paused or self.problem)

    def poll(self, elapsed_ms: int) -> int:
        if self._pause_ms > 0:
            self._pause_ms -= elapsed_ms
        if self._budget_ms < MOST_MESSAGES * _WRITE_INTERVAL_MS:
            self._budget_ms += elapsed_ms
        if not self._inbox.is_changed or self._pause_ms > 0 or self._budget_ms < 0:
            return 0
        if self.is_paused or self._is_newer:
            return 0
        return _LOSSY_STEP_MS if self._is_lossy else _STEP_MS

    def run(self) -> None:
        self.urgency, self._pause_ms = SOON, _PAUSE_MS
        try:
            self._inbox.is_changed = self._make_one_change()
        except (MemoryError, OSError) as error:
            self._pause_ms = _RETRY_MS
            if not self.problem:
                self.problem = f"the inbox cannot be saved ({error!r}); it stays in memory"
                self._tell(self.problem)
        else:
            self.problem = None

    def _make_one_change(self) -> bool:
        """Returns whether there was one to make."""
        inbox = self._inbox
        for message in inbox.messages:
            name = "%d.%s" % (message.number, "unread" if message.is_unread else "read")
            if not message.kept:
                if message.file_name:
                    inbox.removed_files.append(message.file_name)
                    message.file_name = ""
            elif message.file_name and message.file_name != name:
                os.rename(self._path(message.file_name), self._path(name))
                message.file_name = name
                return True
            elif message.is_file_stale:
                self._write(name, _record_of(message))
                message.file_name, message.is_file_stale = name, False
                self._budget_ms -= _WRITE_INTERVAL_MS * self.spares_flash
                return True
            if inbox.removed_files:  # Removals come first, or a busy channel would fill the flash.
                break
        if inbox.removed_files:
            os.remove(self._path(inbox.removed_files.pop()))
        elif (checksum := self._checksum_of_state()) != self._state_checksum:
            self._write(_STATE, {"is_muted": inbox.is_muted, "rubric_names": inbox.rubric_names})
            self._state_checksum = checksum
        else:
            return False
        return True

    def _checksum_of_state(self) -> int:
        state = self._inbox.is_muted, sorted(self._inbox.rubric_names.items())
        return binascii.crc32(json.dumps(state).encode()) >> 2  # which fits a small int

    def _write(self, name: str, record: "dict[str, Any]") -> None:
        content = json.dumps(dict(record, version=INBOX_VERSION)).encode()
        try:
            os.stat(self._folder)
        except OSError:
            os.mkdir(self._folder)
        with open(self._path(name), "wb") as file:
            file.write(content)

    def _load(self) -> None:
        try:
            names = os.listdir(self._folder)
        except OSError:
            return
        inbox = self._inbox
        numbered = [(name.split(".")[0], name) for name in names]
        for number, name in sorted((int(one), name) for one, name in numbered if one.isdigit()):
            inbox.last_number = number
            if message := _message_of(self._read(name)):
                message.number, message.file_name = number, name
                message.is_unread = name.endswith(".unread")
                inbox.hold(message)
            else:  # A power cut leaves a new file empty.
                inbox.removed_files.append(name)
        state = self._read(_STATE)
        inbox.is_muted = state.get("is_muted") is True
        if isinstance(rubric_names := state.get("rubric_names"), dict):
            inbox.rubric_names = {rubric: str(name) for rubric, name in rubric_names.items()}

    def _read(self, name: str) -> "dict[str, Any]":
        """Empty unless it is whole, and of a version that is known."""
        try:
            with open(self._path(name), "rb") as file:
                record: dict[str, Any] = json.loads(file.read())
            if record["version"] <= INBOX_VERSION:
                return record
            self._is_newer = True
            self.problem = "the stored inbox is from newer firmware, and is left as it is"
        except (KeyError, MemoryError, OSError, RuntimeError, TypeError, ValueError):
            pass
        return {}

    def _path(self, name: str) -> str:
        return f"{self._folder}/{name}"


def _record_of(message: Message) -> "dict[str, Any]":
    names = [name for name in _FIELDS if getattr(message, name) != getattr(Message, name)]
    is_all_kept = KEPT[message.kept] == "all"
    return {name: getattr(message, name) for name in names if is_all_kept or name != "text"}


def _message_of(record: "dict[str, Any]") -> "Message | None":
    message = Message()
    for name, kind in _FIELDS.items():
        if type(record.get(name)) is kind:
            setattr(message, name, record[name])
    message.kept = KEPT.index("metadata" if message.text is None else "all")
    return message if record else None
