"""ESP32 images, written by esptool."""

import subprocess
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from pagetra.errors import BoardError, InputError

MAGIC = b"\xe9"
_CHIP_ID = slice(12, 14)
# Where a bootloader has other data, an application alone has the magic word of its description.
_DESCRIPTION = slice(32, 36)
_APPLICATION_MAGIC = bytes.fromhex("3254cdab")
_STANDARD_ERROR = 2


@dataclass(frozen=True)
class Chip:
    name: str
    bootloader_address: int


_CHIPS = {b"\0\0": Chip("esp32", 0x1000), b"\5\0": Chip("esp32c3", 0)}


def identify_chip(image: Path, content: bytes) -> Chip:
    cure = "name MicroPython's .bin for ESP32_GENERIC or ESP32_GENERIC_C3"
    if content[_CHIP_ID] not in _CHIPS:
        raise InputError(f"{image} is for neither the ESP32 nor the ESP32-C3; {cure}")
    if content[_DESCRIPTION] == _APPLICATION_MAGIC:
        raise InputError(f"{image} lacks a bootloader; {cure}")
    return _CHIPS[content[_CHIP_ID]]


def write_image(image: Path, chip: Chip, port: str, *, erase: bool) -> None:
    """esptool itself refuses a board with another chip."""
    if not find_spec("esptool"):
        raise BoardError("flashing an ESP32 needs esptool; run `pip install esptool`")
    command = [sys.executable, "-m", "esptool", "--chip", chip.name, "--port", port]
    command += ["write-flash", "--erase-all"] if erase else ["write-flash"]
    command += [hex(chip.bootloader_address), str(image.resolve())]
    if subprocess.run(command, stdout=_STANDARD_ERROR).returncode:
        raise BoardError(
            f"esptool could not flash {port}; check that the board has an {chip.name}, "
            "and hold its BOOT button while you plug it in"
        )
