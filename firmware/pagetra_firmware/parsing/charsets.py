"""Text in encodings that MicroPython lacks. What cannot be decoded becomes U+FFFD.

MicroPython keeps for ever each character that `chr`, an index or a loop takes singly. So text that
may hold any character is handled as bytes, or the air could fill the heap.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_REPLACEMENT = 0xFFFD
_HIGH_SURROGATE = 0xD800
_LOW_SURROGATE = 0xDC00
_SURROGATE_MASK = 0xFC00
_UTF8_LEADS = (0, 0xC0, 0xE0, 0xF0)  # by the number of continuation bytes


def text_of(codes: "Iterable[int]") -> str:
    utf8 = bytearray()
    for code in codes:
        if 0xD800 <= code <= 0xDFFF or code > 0x10FFFF:
            code = _REPLACEMENT
        tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
        utf8.append(_UTF8_LEADS[tail] | code >> 6 * tail)
        for place in range(tail - 1, -1, -1):
            utf8.append(0x80 | code >> 6 * place & 0x3F)
    return str(utf8, "utf-8")


def decode_latin1(data: bytes | bytearray | memoryview) -> str:
    if not data or max(data) < 0x80:  # a board takes far longer a character at a time
        return str(data, "ascii")
    return text_of(data)


def decode_code_page(data: bytes | bytearray | memoryview, name: str) -> str:
    """`name` is a key of `code_pages.CODE_PAGES`, which takes memory only once it is needed."""
    from pagetra_firmware.parsing.code_pages import CODE_PAGES

    table = CODE_PAGES[name]
    first = 256 - len(table)
    return "".join([chr(byte) if byte < first else table[byte - first] for byte in data])


def decode_utf16(data: bytes | bytearray | memoryview, is_big_endian: bool = True) -> str:
    upper = 0 if is_big_endian else 1
    codes: list[int] = []
    for index in range(0, len(data) - 1, 2):
        unit = data[index + upper] << 8 | data[index + 1 - upper]
        follows_high = codes and codes[-1] >> 10 == _HIGH_SURROGATE >> 10
        if follows_high and unit & _SURROGATE_MASK == _LOW_SURROGATE:
            codes[-1] = 0x10000 + ((codes[-1] - _HIGH_SURROGATE) << 10) + unit - _LOW_SURROGATE
        else:
            codes.append(unit)
    if len(data) & 1:
        codes.append(_REPLACEMENT)
    return text_of(codes)
