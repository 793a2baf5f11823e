"""ESP32 images, written by esptool."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from pagetra.boards.chips import CHIPS, Chip, one_of
from pagetra.errors import BoardError, InputError

MAGIC = b"\xe9"
_CHIP_ID = slice(12, 14)
# Where a bootloader has other data, an application alone has the magic word of its description.
_DESCRIPTION = slice(32, 36)
_APPLICATION_MAGIC = bytes.fromhex("3254cdab")
_STANDARD_ERROR = 2


def identify_chip(image: Path, content: bytes) -> Chip:
    chips = {c.image_id.to_bytes(2, "little"): c for c in CHIPS if c.image_id is not None}
    cure = f"name MicroPython's .bin for {one_of(chip.micropython for chip in chips.values())}"
    if content[_CHIP_ID] not in chips:
        titles = one_of(chip.title for chip in chips.values())
        raise InputError(f"{image} is not for the {titles}; {cure}")
    if content[_DESCRIPTION] == _APPLICATION_MAGIC:
        raise InputError(f"{image} lacks a bootloader; {cure}")
    return chips[content[_CHIP_ID]]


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
