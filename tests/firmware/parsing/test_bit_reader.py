import random

import pytest

from pagetra_firmware.parsing.bit_reader import BitReader, pack_bits

DATA = random.Random(1).randbytes(12)
BITS = f"{int.from_bytes(DATA):096b}"


def test_every_field_at_every_offset():
    for start in range(17):
        for width in range(80):
            reader = BitReader(DATA)
            reader.skip(start)
            assert reader.take(width) == int("0" + BITS[start : start + width], 2)
            assert reader.remaining == 96 - start - width


@pytest.mark.parametrize("method", ["take", "skip", "take_bytes", "take_reader"])
@pytest.mark.parametrize("bit_count", [-1, 14])
def test_nothing_is_read_past_the_end(method, bit_count):
    reader = BitReader(DATA, 13)
    with pytest.raises(ValueError, match="too few bits"):
        getattr(reader, method)(bit_count)
    assert reader.remaining == 13


def test_a_bit_count_beyond_the_data_is_refused():
    with pytest.raises(ValueError, match="too few bits"):
        BitReader(b"\0", 9)


def test_parts_and_copies_move_by_themselves():
    reader = BitReader(b"\xab\xcd\xef")
    reader.skip(4)
    part = reader.take_reader(12)
    assert part.copy().take_bytes(12) == b"\xbc\xd0"
    assert (part.take(12), part.remaining, reader.take(8)) == (0xBCD, 0, 0xEF)


def test_fill_is_sought_only_among_the_remaining_bits():
    for zeros in range(30):
        reader = BitReader(pack_bits((0b1011 << zeros) << 1 | 1, zeros + 5), zeros + 4)
        reader.skip(1)
        reader.strip_fill()
        assert reader.remaining == 2
        reader.strip_fill()
        with pytest.raises(ValueError, match="no fill"):
            reader.strip_fill()
