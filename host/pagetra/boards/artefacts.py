"""Finds what `make firmware` built."""

import os
from pathlib import Path

from pagetra.errors import BoardError

_CHECKOUT = Path(__file__).resolve().parents[3]


def find_artefact(relative_path: str) -> Path:
    """Look where PAGETRA_FIRMWARE points, or else in build/firmware, in the checkout or here."""
    if chosen := os.environ.get("PAGETRA_FIRMWARE"):
        folders = [Path(chosen).resolve()]
    else:
        folders = [root / "build" / "firmware" for root in (_CHECKOUT, Path.cwd())]
    for folder in folders:
        if (folder / relative_path).exists():
            return folder / relative_path
    raise BoardError(
        f"{folders[-1] / relative_path} is missing; run `make firmware` in pagetra's checkout, "
        "or unpack its download here, or point PAGETRA_FIRMWARE at its build/firmware"
    )


def find_board_script(relative_path: str) -> Path:
    """A file under boards/emulators, in the checkout that built the firmware or else in ours."""
    for root in (find_artefact("mpy").parents[2], _CHECKOUT):
        if (script := root / "boards/emulators" / relative_path).exists():
            return script
    raise BoardError(f"{relative_path} is missing; point PAGETRA_FIRMWARE into a built checkout")
