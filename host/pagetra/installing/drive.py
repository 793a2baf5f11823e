"""The drive that a Pico's boot ROM offers for a UF2 image."""

import os
import string
from glob import glob
from pathlib import Path

from pagetra.boards.chips import Chip
from pagetra.errors import BoardError, InputError

_MOUNT_PATTERNS = (
    [f"{letter}:/" for letter in string.ascii_uppercase]
    if os.name == "nt"
    else ["/media/*", "/media/*/*", "/run/media/*/*", "/mnt", "/mnt/*", "/Volumes/*"]
)
_BOOTSEL_CURE = "hold BOOTSEL while you plug the Pico in"


def find_drive(chip: Chip) -> Path:
    mounts = {Path(found).resolve() for pattern in _MOUNT_PATTERNS for found in glob(pattern)}
    drives = sorted(mount for mount in mounts if _is_drive(mount, chip))
    if not drives:
        raise BoardError(
            f"no {chip.drive} drive is mounted; {_BOOTSEL_CURE}, or name it with --drive"
        )
    if len(drives) > 1:
        found = ", ".join(map(str, drives))
        raise InputError(
            f"several {chip.drive} drives are mounted: {found}; choose one with --drive"
        )
    return drives[0]


def copy_to_drive(content: bytes, drive: Path, chip: Chip) -> None:
    if not _is_drive(drive, chip):
        raise InputError(f"{drive} is not an {chip.drive} drive; {_BOOTSEL_CURE}, and mount it")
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


def _is_drive(folder: Path, chip: Chip) -> bool:
    try:
        return f"Board-ID: {chip.drive}".encode() in (folder / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False
