"""What the build does to MicroPython's source, and what it asks of the Pico's image."""

import os
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
PATCHES = CHECKOUT / "boards/pico/patches"


def test_the_source_follows_its_patches(require_firmware, stop_for_lack_of, tmp_path):
    downloads = require_firmware("mpy").parents[1] / "source/downloads"
    if not (archives := list(downloads.glob("micropython_*.orig.tar.xz"))):
        stop_for_lack_of("MicroPython was not fetched by the build")
    (tmp_path / "downloads").mkdir()
    (tmp_path / "downloads" / archives[0].name).symlink_to(archives[0])
    source, changed = tmp_path / "micropython", tmp_path / "changed.patch"

    def fetch(*patches):
        command = [CHECKOUT / "boards/toolchain/fetch-source.sh", "micropython", source, *patches]
        return subprocess.run(command, capture_output=True).returncode

    assert fetch(PATCHES / "allocator.patch", PATCHES / "map-growth.patch") == 0
    assert "n_free <= 16" in (source / "py/gc.c").read_text()
    os.utime(source / "py/vm.c", (0, 0))

    changed.write_text((PATCHES / "map-growth.patch").read_text().replace("+ 5)", "+ 7)"))
    assert fetch(changed) == 0
    assert "map->alloc + 7" in (source / "py/map.c").read_text()
    assert "n_free <= 16" not in (source / "py/gc.c").read_text()
    assert (source / "py/vm.c").stat().st_mtime == 0, "make would compile it again"

    changed.write_text(changed.read_text().replace("+ 1)", "+ 2)"))
    assert fetch(changed) != 0
    assert "map->alloc + 7" in (source / "py/map.c").read_text()


@pytest.mark.parametrize(("end", "is_refused"), [(0x100A0000, False), (0x100A0001, True)])
def test_an_image_may_not_reach_its_file_system(require_firmware, tmp_path, end, is_refused):
    limit = CHECKOUT / "boards/pico/flash-limit.ld"
    assert "ASSERT ((__flash_binary_end <= 0x100a0000)" in (
        require_firmware("pico/pagetra.map").read_text()
    )
    empty = tmp_path / "empty.o"
    subprocess.run(["arm-none-eabi-as", "-o", empty, os.devnull], check=True)
    link = ["arm-none-eabi-ld", f"--defsym=__flash_binary_end={end}", empty, limit]
    result = subprocess.run([*link, "-o", tmp_path / "image"], capture_output=True, text=True)
    assert (result.returncode != 0) == ("file system" in result.stderr) == is_refused
