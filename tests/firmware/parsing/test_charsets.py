import itertools
import subprocess

import pytest

from pagetra_firmware.parsing import charsets
from pagetra_firmware.parsing.code_pages import CODE_PAGES

EVERY_BYTE = bytes(range(256))


def test_latin1():
    assert charsets.decode_latin1(EVERY_BYTE) == EVERY_BYTE.decode("latin-1")


@pytest.mark.parametrize("name", sorted(set(CODE_PAGES) - {"viscii"}))
def test_code_pages_match_pythons(name):
    assert charsets.decode_code_page(EVERY_BYTE, name) == EVERY_BYTE.decode(name, "replace")


def test_viscii_matches_iconv(require_program):
    command = [require_program("iconv"), "-f", "VISCII", "-t", "UTF-8"]
    expected = subprocess.run(command, input=EVERY_BYTE, capture_output=True, check=True).stdout
    assert charsets.decode_code_page(EVERY_BYTE, "viscii") == expected.decode()


@pytest.mark.parametrize("order", ["big", "little"])
def test_utf16_matches_pythons_with_surrogates_in_any_order(order):
    units = (0x41, 0x41F, 0xD7FF, 0xD800, 0xDBFF, 0xDC00, 0xDFFF, 0xE000)
    for sequence in itertools.product(units, repeat=4):
        data = b"".join(unit.to_bytes(2, order) for unit in sequence)
        expected = data.decode(f"utf-16-{order[0]}e", "replace")
        assert charsets.decode_utf16(data, order == "big") == expected


def test_half_a_unit_is_marked():
    assert charsets.decode_utf16(b"\0A\0") == "A\ufffd"


NEW_CHARACTERS = """
import gc
from pagetra_firmware.parsing import charsets
from pagetra_firmware.peripherals import display
from pagetra_firmware.dmr import texts

def free_after(pages):
    for page in pages:
        text = charsets.decode_utf16(bytes(n for low in range(100) for n in (page, low)))
        assert texts.is_printable(texts.utf8(text.encode()))
        assert display.lay_out(text)[0] == "?" * 16
    gc.collect()
    return gc.mem_free()

print(free_after([0x4E]) - free_after(range(0x4F, 0x80)))
"""


def test_characters_never_seen_before_take_no_heap_for_good(run_micropython):
    assert int(run_micropython("-c", NEW_CHARACTERS)) < 2000
