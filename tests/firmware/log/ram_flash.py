"""For MicroPython: a Pico's flash in RAM, under a real littlefs."""

import errno

import vfs

BLOCK_BYTES = 4096
_ERASED = b"\xff" * BLOCK_BYTES
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6


class RamFlash:
    """`before_write(address, data)` sees each erase and each program before it happens."""

    def __init__(self, memory, size_bytes=None):
        self.memory = memoryview(memory)
        self._block_count = (size_bytes or len(memory)) // BLOCK_BYTES
        self.before_write = None
        self.erases = 0
        self.is_broken = False

    def mount(self, folder, is_new=False):
        if is_new:
            for block in range(self._block_count):
                self.ioctl(_ERASE, block)
            vfs.VfsLfs2.mkfs(self, progsize=256)
        vfs.mount(vfs.VfsLfs2(self, progsize=256), folder)

    def readblocks(self, block, buffer, offset):
        address = block * BLOCK_BYTES + offset
        buffer[:] = self.memory[address : address + len(buffer)]

    def writeblocks(self, block, data, offset):
        if self.is_broken:
            return -errno.EIO
        self._write(block * BLOCK_BYTES + offset, data)
        return 0

    def ioctl(self, operation, argument):
        if operation == _ERASE:
            self.erases += 1
            self._write(argument * BLOCK_BYTES, _ERASED)
        if operation == _BLOCK_COUNT:
            return self._block_count
        return BLOCK_BYTES if operation == _BLOCK_SIZE else 0

    def _write(self, address, data):
        if self.before_write:
            self.before_write(address, data)
        self.memory[address : address + len(data)] = data


class FileFlash(RamFlash):
    """The same in a file, for when the heap is being measured."""

    def __init__(self, path, size_bytes):
        super().__init__(b"", size_bytes)
        self._file = open(path, "w+b")  # noqa: SIM115

    def readblocks(self, block, buffer, offset):
        self._file.seek(block * BLOCK_BYTES + offset)
        self._file.readinto(buffer)

    def _write(self, address, data):
        self._file.seek(address)
        self._file.write(data)
