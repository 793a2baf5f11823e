"""Which code may use which."""

import ast
import re
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
FIRMWARE = CHECKOUT / "firmware" / "pagetra_firmware"
# Beside these, the firmware imports only for the type checker.
MICROPYTHON = {"array", "binascii", "errno", "gc", "io", "json", "os", "select", "struct", "sys"}
HARDWARE = {"framebuf", "machine", "micropython", "time"}
POSIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"}
PROTOCOL_FOLDERS = ("pocsag", "tetra", "dmr", "teds")


def imports(path):
    """What a file imports when it runs."""

    def walk(node):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for child in ast.iter_child_nodes(node):
                yield from walk(child)

    return set(walk(ast.parse(path.read_text())))


def packages(folder):
    found = {name.split(".")[0] for path in folder.rglob("*.py") for name in imports(path)}
    assert found
    return found


def test_the_firmware_uses_only_micropython_and_the_kernels():
    assert packages(FIRMWARE) <= {"pagetra_firmware", "pagetra_kernels", *MICROPYTHON, *HARDWARE}


@pytest.mark.parametrize("protocol", PROTOCOL_FOLDERS)
def test_protocols_know_nothing_of_hardware_files_or_the_link(protocol):
    assert not packages(FIRMWARE / protocol) & {*HARDWARE, "os", "select"}
    edge = re.compile(r"pagetra_firmware\.(application|hardware|link|log|radios|settings)\b")
    used = [name for path in (FIRMWARE / protocol).rglob("*.py") for name in imports(path)]
    assert not list(filter(edge.match, used))


def test_boards_do_not_use_the_host():
    assert "pagetra" not in packages(CHECKOUT / "boards")


def test_the_host_uses_neither_boards_nor_tests():
    outside = {path.stem for top in ("boards", "tests") for path in (CHECKOUT / top).iterdir()}
    assert not packages(CHECKOUT / "host") & (outside - sys.stdlib_module_names)


def test_only_the_emulated_boards_and_benchmarks_need_posix():
    needy = {
        path.parent.name
        for path in (CHECKOUT / "host").rglob("*.py")
        if {name.split(".")[0] for name in imports(path)} & POSIX_ONLY
    }
    assert needy <= {"boards", "benchmarks"}


def test_kernels_include_only_each_other_and_freestanding_headers():
    kernels = CHECKOUT / "cmodules"
    allowed = {"stdbool.h", "stddef.h", "stdint.h", "string.h", "immintrin.h"}
    for path in kernels.glob("*/*.[ch]"):
        if path.parent.name != "binding":
            for name in re.findall(r'#include [<"](.+)[>"]', path.read_text()):
                assert name in allowed or (kernels / name).is_file(), f"{path} includes {name}"
