"""Text in encodings that MicroPython lacks. What cannot be decoded becomes U+FFFD."""

_REPLACEMENT = 0xFFFD
_HIGH_SURROGATE = 0xD800
_LOW_SURROGATE = 0xDC00
_SURROGATE_MASK = 0xFC00


def decode_latin1(data: bytes | bytearray | memoryview) -> str:
    if not data or max(data) < 0x80:  # a board takes far longer a character at a time
        return str(data, "ascii")
    return "".join([chr(byte) for byte in data])


def decode_code_page(data: bytes | bytearray | memoryview, name: str) -> str:
    """`name` is a key of `code_pages.CODE_PAGES`, which takes memory only once it is needed."""
    from pagetra_firmware.code_pages import CODE_PAGES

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
    return "".join([chr(_REPLACEMENT if 0xD800 <= code <= 0xDFFF else code) for code in codes])
