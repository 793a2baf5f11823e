"""A read-only file system for QEMU's RISC-V machine, which has none, to import the firmware from.

The emulator puts the files in memory beyond the heap. The host types this script at the prompt,
followed by a call of `mount` that says where each lies.
"""

import errno
import io
import sys

import uctypes  # type: ignore[import-not-found]
import vfs

_MODE_FILE = 0x8000
_MODE_FOLDER = 0x4000


class MemoryFile(io.IOBase):
    """Like a file in flash, it takes no heap for its content."""

    def __init__(self, address: int, size_bytes: int) -> None:
        self._address, self._end = address, address + size_bytes

    def readinto(self, buffer: bytearray) -> int:
        count = min(len(buffer), self._end - self._address)
        buffer[:count] = uctypes.bytes_at(self._address, count)
        self._address += count
        return count

    def ioctl(self, request: int, argument: int) -> int:
        return 0


class MemoryFiles:
    def __init__(self, extents: "dict[str, tuple[int, int]]") -> None:
        self._extents = extents

    def mount(self, readonly: bool, mkfs: bool) -> None:
        """There is nothing to prepare."""

    def stat(self, path: str) -> "tuple[int, ...]":
        if path in self._extents:
            return (_MODE_FILE,) + (0,) * 9
        if any(name.startswith(path + "/") for name in self._extents):
            return (_MODE_FOLDER,) + (0,) * 9
        raise OSError(errno.ENOENT)

    def open(self, path: str, mode: str) -> MemoryFile:
        return MemoryFile(*self._extents[path])


def mount(extents: "dict[str, tuple[int, int]]") -> None:
    """Make modules importable, given the address and size of each file by its path."""
    vfs.mount(MemoryFiles(extents), "/memory")
    sys.path.insert(0, "/memory")
