"""The file that gives a log's version, its name and the boot count."""

import binascii
import errno
import json
import os

LOG_VERSION = 1

_MAX_FILE_BYTES = 1024
_NAME_BYTES = 6


class Header:
    """One JSON object. Whatever a later version changes, it keeps this file and its `version`."""

    def __init__(self, folder: str) -> None:
        """Raises OSError, or ValueError for a version that is not ours."""
        self._folder, self._path = folder, f"{folder}/header"
        self.board: str | None = None
        self.boot = 0
        try:
            with open(self._path, "rb") as file:
                self._parse(file.read(_MAX_FILE_BYTES))
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise

    def count_boot(self, board_name: str, highest_boot_seen: int) -> None:
        """Raises OSError. A power cut leaves the old count or the new one."""
        # A log that starts again gets a new name, or a host would take it for the one it has read.
        board = self.board or f"{board_name}-{binascii.hexlify(os.urandom(_NAME_BYTES)).decode()}"
        boot = max(self.boot, highest_boot_seen) + 1
        try:
            os.mkdir(self._folder)
        except OSError as error:
            if error.errno != errno.EEXIST:
                raise
        with open(self._path + ".new", "w") as file:
            file.write(json.dumps({"version": LOG_VERSION, "board": board, "boot": boot}))
        os.rename(self._path + ".new", self._path)
        self.board, self.boot = board, boot

    def _parse(self, content: bytes) -> None:
        """A damaged header counts as none."""
        try:
            fields = json.loads(content)
            version = fields["version"]
        except (KeyError, TypeError, ValueError):
            return
        if version != LOG_VERSION:
            raise ValueError(f"the log in flash has version {version}, not {LOG_VERSION}")
        if isinstance(fields.get("board"), str) and isinstance(fields.get("boot"), int):
            self.board, self.boot = fields["board"], fields["boot"]
