"""Turns a message's words into digits, characters or data, and tests their checksums."""

from pagetra_firmware.flex.frames import WORD_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_DIGITS = b"0123456789.U -]["
_FILL = 3
_PADDING = b"\x00\x03"


def _sum_of_parts(words: "Sequence[int]", checksum_bits: int) -> int:
    """The checksum lies in the first word's lowest bits, and counts as zero."""
    total = 0
    for word in words:
        word = word >> checksum_bits << checksum_bits
        total += (word & 255) + (word >> 8 & 255) + (word >> 16)
        checksum_bits = 0
    return total


def has_good_checksum(words: "Sequence[int]", checksum_bits: int) -> bool:
    """For a fragment of text or data."""
    return not (~_sum_of_parts(words, checksum_bits) ^ words[0]) & ((1 << checksum_bits) - 1)


def has_good_numeric_checksum(words: "Sequence[int]", vector: int) -> bool:
    total = _sum_of_parts(words, 2) & 255
    return ~((total & 63) + (total >> 6)) & 63 == (words[0] & 3) << 4 | vector >> 17


def fields_of(words: "Sequence[int]", field_bits: int, skipped_bits: int = 0) -> bytearray:
    """The words are one stream of bits, lowest first."""
    fields = bytearray((len(words) * WORD_BITS - skipped_bits) // field_bits)
    pending = pending_bits = count = 0
    for word in words:
        pending |= word >> skipped_bits << pending_bits
        pending_bits += WORD_BITS - skipped_bits
        skipped_bits = 0
        while pending_bits >= field_bits:
            fields[count] = pending & ((1 << field_bits) - 1)
            pending, pending_bits, count = (
                pending >> field_bits,
                pending_bits - field_bits,
                count + 1,
            )
    return fields


def digits_of(values: "Sequence[int]") -> str:
    return str(bytes(_DIGITS[value] for value in values), "ascii").rstrip(" ")


def text_of(body: "Sequence[int]", has_signature: bool) -> "tuple[str, bool]":
    """And whether the signature is right. Real networks leave the fill out of it; some do not."""
    codes = bytes(fields_of(body, 7))
    text = codes[has_signature:]
    total, fills = sum(text), text.count(bytes([_FILL]))
    is_signed = bool(has_signature and codes) and codes[0] in (
        ~total & 127,
        ~(total - _FILL * fills) & 127,
    )
    # Fragments other than the last may end in fill too.
    return str(text.replace(bytes([_FILL]), b"").rstrip(_PADDING), "ascii"), is_signed


def data_of(body: "Sequence[int]", character_bits: int) -> bytes:
    """The last word is filled up with the inverse of the last bit."""
    if not body:
        return b""
    last, used_bits = body[-1], WORD_BITS
    while used_bits and last >> (used_bits - 1) & 1 == last >> (WORD_BITS - 1):
        used_bits -= 1
    bit_count = (len(body) - 1) * WORD_BITS + used_bits
    bit_count = min(bit_count + -bit_count % character_bits, len(body) * WORD_BITS)
    data = fields_of(list(body) + [0], 8)[: (bit_count + 7) // 8]
    if bit_count % 8:
        data[-1] &= (1 << bit_count % 8) - 1
    return bytes(data)
