"""The build's view of the boards, and a copy of the tree to which a test may add one."""

import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

CHECKOUT = Path(__file__).resolve().parents[2]


def toolchain_module(name):
    with patch.object(sys, "path", [str(CHECKOUT / "boards/toolchain"), *sys.path]):
        return import_module(name)


def copy_tree(tree):
    """With the C3's kernels as they were compiled, and its emulator."""
    for name in ("boards", "build/objects/natmod-bundle-rv32imc-pocsag"):
        shutil.copytree(CHECKOUT / name, tree / name)
    (tree / "build/firmware").mkdir()
    shared = ("build/firmware/esp32c3-emu", "build/source", "build/venv", "cmodules", "firmware")
    for name in (*shared, "Makefile"):
        (tree / name).symlink_to(CHECKOUT / name)
    return tree


def add_board(tree, name, **files):
    """`files` are `board_toml`, `main_py` and so on."""
    (tree / "boards" / name).mkdir()
    for file, text in files.items():
        (tree / "boards" / name / ".".join(file.rsplit("_", 1))).write_text(text)
    # Preparing the toolchain would point the checkout's environment at this copy.
    command = ["make", "--old-file=toolchain", f"bundle-{name}"]
    result = subprocess.run(command, cwd=tree, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
