"""UF2 images, and the drive that an RP2040's boot ROM offers for them."""

import os
import string
import struct
from glob import glob
from pathlib import Path

from pagetra.errors import BoardError, InputError

MAGIC = b"UF2\nWQ]\x9e"
_END_MAGIC = 0x0AB16F30
_BLOCK = struct.Struct("<8sI8xIII476xI")
_HAS_FAMILY = 0x2000
_RP2040_FAMILY = 0xE48BFF56

_MOUNT_PATTERNS = (
    [f"{letter}:/" for letter in string.ascii_uppercase]
    if os.name == "nt"
    else ["/media/*", "/media/*/*", "/run/media/*/*", "/mnt", "/mnt/*", "/Volumes/*"]
)
_BOOTSEL_CURE = "hold BOOTSEL while you plug the Pico in"


def check_image(image: Path, content: bytes) -> None:
    """The boot ROM ignores an image that is incomplete or for another chip, and says nothing."""
    damaged = InputError(f"{image} is damaged or cut short; build or download it again")
    if len(content) % _BLOCK.size:
        raise damaged
    blocks = _BLOCK.iter_unpack(content)
    for position, (magic, flags, number, count, family, end) in enumerate(blocks):
        if (magic, end) != (MAGIC, _END_MAGIC):
            raise damaged
        if not flags & _HAS_FAMILY or family != _RP2040_FAMILY:
            raise InputError(f"{image} is not for the RP2040; name a UF2 for the original Pico")
        if (number, count) != (position, len(content) // _BLOCK.size):
            raise damaged


def find_drive() -> Path:
    mounts = {Path(found).resolve() for pattern in _MOUNT_PATTERNS for found in glob(pattern)}
    drives = sorted(filter(_is_rp2040_drive, mounts))
    if not drives:
        raise BoardError(f"no RPI-RP2 drive is mounted; {_BOOTSEL_CURE}, or name it with --drive")
    if len(drives) > 1:
        found = ", ".join(map(str, drives))
        raise InputError(f"several RPI-RP2 drives are mounted: {found}; choose one with --drive")
    return drives[0]


def copy_to_drive(content: bytes, drive: Path) -> None:
    if not _is_rp2040_drive(drive):
        raise InputError(f"{drive} is not an RPI-RP2 drive; {_BOOTSEL_CURE}, and mount it")
    try:
        with open(drive / "pagetra.uf2", "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise BoardError(
            f"writing to {drive} failed: {error.strerror}; unless the Pico has restarted with the "
            f"new image, {_BOOTSEL_CURE} and try again"
        ) from error


def _is_rp2040_drive(folder: Path) -> bool:
    try:
        return b"Board-ID: RPI-RP2" in (folder / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False
