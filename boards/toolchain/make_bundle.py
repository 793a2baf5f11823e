"""Usage: make_bundle.py BOARD ARCH KERNELS FOLDER MODE...

Lays out in FOLDER what `pagetra deploy` copies to a board, with only these modes.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from slimming import slimmed

from pagetra_firmware.codes import CODES
from pagetra_firmware.protocols import PROTOCOLS

BOARDS = Path(__file__).resolve().parents[1]
FIRMWARE = BOARDS.parent / "firmware"
PICO_MODULES = ("board.py", "dma_capture.py", "samplers.py")  # The others are for the image.
# What a main.py may call. It is not slimmed with the rest, so these keep their parameters' names.
PUBLIC_MODULES = {
    "board",
    "esp32_common.board",
    "pagetra_firmware.application",
    "pagetra_firmware.hardware",
    "pagetra_firmware.link.server",
    "pagetra_firmware.link.stdio",
    "pagetra_firmware.protocols",
    "pagetra_firmware.streaming",
    "pagetra_firmware.system.heap",
}
# Settings for every mode are kept, so that a board opens what any other has stored.
ALWAYS_KEPT = ("__init__.py", "options.py")


def sources(board: str, modes: list[str]) -> Iterator[tuple[Path, Path]]:
    """Each module, and the folder that its import path starts from."""
    lacking = [mode for mode in PROTOCOLS if mode not in modes]
    for path in FIRMWARE.rglob("*.py"):
        owner = CODES.get(path.stem) if path.parent.name == "codes" else path.parent.name
        is_needless = owner == "sdr" or (owner == "parsing" and modes == ["pocsag"])
        if not is_needless and (owner not in lacking or path.name in ALWAYS_KEPT):
            yield path, FIRMWARE
    if board == "pico":
        folder = BOARDS / "pico"
        yield from ((folder / name, folder) for name in PICO_MODULES)
    else:
        yield from ((path, BOARDS / "chips") for path in BOARDS.glob("chips/esp32_common/*.py"))


def main() -> None:
    board, arch, kernels, target, *modes = sys.argv[1:]
    compiler = import_module("mpy_cross").mpy_cross
    folder = Path(target)
    texts = {
        ".".join(path.relative_to(root).with_suffix("").parts): path.read_text("utf-8").replace(
            "\nINSTALLED = PROTOCOLS\n", f"\nINSTALLED = {tuple(modes)}\n"
        )
        for path, root in sorted(sources(board, modes))
    }
    with tempfile.TemporaryDirectory() as scratch:
        for module, text in slimmed(texts, PUBLIC_MODULES).items():
            source, compiled = (
                Path(scratch, "module.py"),
                folder / f"{module.replace('.', '/')}.mpy",
            )
            source.write_text(text, "utf-8")
            compiled.parent.mkdir(parents=True, exist_ok=True)
            # Neither an ESP32 nor a Pico W can spare the 3 kB that line numbers take.
            options = ["-O3", f"-march={arch}", "-s", compiled.stem, "-o", str(compiled)]
            subprocess.run([compiler, *options, source], check=True)
    shutil.copy(BOARDS / board / "main.py", folder)
    shutil.copy(kernels, folder)


if __name__ == "__main__":
    main()
