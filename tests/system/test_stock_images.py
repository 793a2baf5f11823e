"""PAGETRA_UF2. No official image is at hand, so ours is given the layout of a Pico W's."""

import struct

import pytest

from pagetra.boards import uf2
from pagetra.boards.emulators import start_emulator
from pagetra.boards.emulators.setup import Setup
from pagetra.modes.pocsag.transmitter import Page
from support.command_line import pagetra
from support.emulated_boards import write_replay

PICO_FILES, PICO_W_FILES = (0xA0000, 352 * 4096), (0x12C000, 212 * 4096)
FLASH = 0x1000_0000


@pytest.fixture
def stock(require_firmware):
    return require_firmware("stock-pico/micropython.uf2").read_bytes()


def patched(image, old, new):
    """Changes the code, wherever the blocks cut it."""
    starts = range(0, len(image), 512)
    code = b"".join(image[at + 32 : at + 288] for at in starts)
    assert code.count(old) == 1
    code = code.replace(old, new)
    return b"".join(
        image[at : at + 32] + code[at // 2 : at // 2 + 256] + image[at + 288 : at + 512]
        for at in starts
    )


def with_files_at(image, start, size_bytes):
    """Both the flash driver's own record, and the binary info."""
    for base in (0, FLASH):
        old = struct.pack("<2I", base + PICO_FILES[0], PICO_FILES[1])
        image = patched(image, old, struct.pack("<2I", base + start, size_bytes))
    return image


@pytest.fixture
def use_image(monkeypatch, tmp_path):
    def use(content):
        (tmp_path / "image").write_bytes(content)
        monkeypatch.setenv("PAGETRA_UF2", str(tmp_path / "image"))
        return tmp_path / "image"

    return use


def test_the_file_system_is_where_the_image_says(stock, use_image, monkeypatch, tmp_path):
    image = use_image(with_files_at(stock, *PICO_W_FILES))
    assert uf2.read_facts(image) == uf2.ImageFacts(slice(0x12C000, 0x200000), "pico")
    monkeypatch.setenv("PAGETRA_REPLAY", str(write_replay(tmp_path / "air", [Page(8, "Hi")], 1)))
    assert pagetra("program", "--board", "rp2040-w-emu", "--monitor").status == 0
    heard = pagetra("listen", "--board", "rp2040-w-emu", "--count", 1, "--output", "json")
    assert [page["text"] for page in heard.events("page")] == ["Hi"]


def test_an_image_runs_unchanged_with_its_own_heap(stock, use_image, require_firmware, tmp_path):
    use_image(stock)
    symbols = require_firmware("stock-pico/heap.txt").read_text().split()[::3]
    start, end = sorted(int(address, 16) for address in symbols)
    with start_emulator("rp2040-w-emu", Setup(tmp_path, has_bundle=False)) as pico:
        pico.run_for(0.5)
        total_bytes, never_used_bytes = pico.memory_bytes()
        code = b"".join(stock[at + 32 : at + 288] for at in range(0, len(stock), 512))
        assert bytes(pico.mcu.flash[: len(code)]) == code
    # The collector's own tables take a fortieth.
    assert 0.97 * (end - start) < total_bytes < end - start
    assert total_bytes - 20_000 < never_used_bytes < total_bytes


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda image: b"", "not a UF2"),
        (lambda image: image[:-100], "cut short"),
        (lambda image: image[:-512], "cut short"),
        (lambda image: image[:12] + bytes(4) + image[16:], "damaged"),
        (
            lambda image: image.replace(b"\x56\xff\x8b\xe4", b"\x59\xff\x8b\xe4"),
            "not for the RP2040",
        ),
        (lambda image: patched(image, b"\x07\0MP", b"\x07\0XX"), "names no file system"),
        (lambda image: patched(image, b"\xf2\xeb\x88\x71", bytes(4)), "names no file system"),
        (lambda image: with_files_at(image, 0x1000, 0x10000), "no room"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_image_gets_one_line(stock, use_image, spoil, cause):
    use_image(spoil(stock))
    assert pagetra("selftest", "--board", "rp2040-stock-emu").is_refusal(cause)


def test_a_missing_image_gets_one_line(stock, use_image):
    use_image(stock).unlink()
    assert pagetra("deploy", "--board", "rp2040-w-emu").is_refusal("cannot read")
