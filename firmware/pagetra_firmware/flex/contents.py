"""Turns a message's words into digits, characters or data, and tests their checksums."""

import pagetra_kernels as kernels
from pagetra_firmware.flex.frames import WORD_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_DIGITS = b"0123456789.U -]["
_FILL = 3
_PADDING = b"\x00\x03"


def has_good_checksum(words: "array[int]", checksum_bits: int) -> bool:
    """For a fragment of text or data."""
    return not (~kernels.flex_sum_of_parts(words, checksum_bits) ^ words[0]) & (
        (1 << checksum_bits) - 1
    )


def has_good_numeric_checksum(words: "array[int]", vector: int) -> bool:
    total = kernels.flex_sum_of_parts(words, 2) & 255
    return ~((total & 63) + (total >> 6)) & 63 == (words[0] & 3) << 4 | vector >> 17


def fields_of(words: "array[int]", field_bits: int, skipped_bits: int = 0) -> bytearray:
    """The words are one stream of bits, lowest first."""
    fields = bytearray((len(words) * WORD_BITS - skipped_bits) // field_bits)
    kernels.flex_cut(words, skipped_bits, field_bits, fields)
    return fields


def digits_of(values: bytearray) -> str:
    return str(bytes(_DIGITS[value] for value in values), "ascii").rstrip(" ")


def text_of(body: "array[int]", has_signature: bool) -> "tuple[str, bool]":
    """The text, and whether its signature is right, with or without the fill counted in."""
    codes = bytes(fields_of(body, 7))
    text = codes[has_signature:]
    total, fills = sum(text), text.count(bytes([_FILL]))
    is_signed = bool(has_signature and codes) and codes[0] in (
        ~total & 127,
        ~(total - _FILL * fills) & 127,
    )
    # Fragments other than the last may end in fill too.
    return str(text.replace(bytes([_FILL]), b"").rstrip(_PADDING), "ascii"), is_signed


def data_of(body: "array[int]", character_bits: int) -> bytes:
    """The last word is filled up with the inverse of the last bit."""
    if not body:
        return b""
    last, used_bits = body[-1], WORD_BITS
    while used_bits and last >> (used_bits - 1) & 1 == last >> (WORD_BITS - 1):
        used_bits -= 1
    bit_count = (len(body) - 1) * WORD_BITS + used_bits
    bit_count = min(bit_count + -bit_count % character_bits, len(body) * WORD_BITS)
    data = bytearray((bit_count + 7) // 8)
    kernels.flex_cut(body, 0, 8, data)
    if bit_count % 8:
        data[-1] &= (1 << bit_count % 8) - 1
    return bytes(data)
