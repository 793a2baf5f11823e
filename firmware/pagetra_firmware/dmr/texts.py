"""Characters from bytes whose label is often missing or wrong."""

from pagetra_firmware.parsing import charsets
from pagetra_firmware.parsing.bit_reader import BitReader

# In UTF-16 the upper byte is below this for the alphabets from Latin to Thai.
_ALPHABET_PAGES = 0x10
_UTF8_MINIMA = (0, 0x80, 0x800, 0x10000)  # by the number of continuation bytes


def trimmed(text: str) -> str:
    """Without a byte-order mark, leading line breaks, and whatever follows a closing NUL."""
    # MicroPython strips bytes rather than characters, so only ASCII is safe to strip.
    if text.startswith("\ufeff"):
        text = text[1:]
    return text.lstrip("\0\r\n").split("\0", 1)[0]


def is_printable(text: str) -> bool:
    for byte in text.encode():
        if byte < 0x20 and byte not in (0x09, 0x0A, 0x0D):
            return False
    return bool(text) and "\ufffd" not in text


def utf16(data: bytes, is_big_endian: bool) -> str:
    """An odd byte at the end is padding."""
    return charsets.decode_utf16(data[: len(data) & ~1], is_big_endian)


def utf16_of_either_order(data: bytes, is_usually_big_endian: bool) -> str:
    is_big_endian = evident_byte_order(data)
    return utf16(data, is_usually_big_endian if is_big_endian is None else is_big_endian)


def evident_byte_order(data: bytes) -> bool | None:
    """Whether UTF-16 is big-endian, if a mark or most of its characters say so."""
    if data[:2] in (b"\xfe\xff", b"\xff\xfe"):
        return data[0] == 0xFE
    votes_for_big = unit_count = 0
    for index in range(0, len(data) - 1, 2):
        first, second = data[index], data[index + 1]
        if first or second:
            unit_count += 1
            if min(first, second) < _ALPHABET_PAGES and first != second:
                votes_for_big += 1 if first < second else -1
    return votes_for_big > 0 if 2 * abs(votes_for_big) > unit_count else None


def seven_bit(data: bytes, bit_count: int) -> str:
    reader = BitReader(data, bit_count)
    return "".join([chr(reader.take(7)) for _ in range(bit_count // 7)])


def utf8(data: bytes) -> str:
    """MicroPython's own decoder cannot replace bad sequences, and lets some through."""
    codes = []
    index = 0
    while index < len(data):
        code = data[index]
        index += 1
        if code >= 0x80:
            wanted = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0)
            end = index + wanted
            code &= 0x7F >> wanted
            while index < min(end, len(data)) and data[index] >> 6 == 2:
                code = code << 6 | data[index] & 0x3F
                index += 1
            is_well_formed = wanted and index == end and code >= _UTF8_MINIMA[wanted]
            if not is_well_formed:
                code = 0xFFFD
        codes.append(code)
    return charsets.text_of(codes)
