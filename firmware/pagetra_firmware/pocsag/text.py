"""From payload bits to characters."""

import pagetra_kernels as kernels
from pagetra_firmware.pocsag.options import CHARSETS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

PAYLOAD_BITS = 20
DIGITS = "0123456789.U -]["
TEXT_PADDING = "\x00\x03\x04\x17"  # NUL, ETX, EOT, ETB


def split_symbols(payloads: "array[int]", symbol_bits: int) -> tuple[bytearray, int]:
    """Also returns the bits left over."""
    symbols = bytearray(len(payloads) * PAYLOAD_BITS // symbol_bits)
    return symbols, kernels.pocsag_split_symbols(payloads, symbol_bits, symbols)


def as_digits(payloads: "array[int]") -> str:
    # In place: a list of the longest page's digits would not fit a board's heap.
    symbols = split_symbols(payloads, 4)[0]
    for index, symbol in enumerate(symbols):
        symbols[index] = ord(DIGITS[symbol])
    return str(symbols, "ascii")


def localise(text: str, charset: str) -> str:
    plain, national = CHARSETS[charset]
    for index, character in enumerate(plain):
        text = text.replace(character, national[index])
    return text


def reads_as_text(characters: str, digits: str) -> bool:
    """Whether the same bits make more sense as 7-bit characters than as digits."""
    # Fill says nothing: it may be ones, or any digit repeated.
    text, digits = characters.rstrip(TEXT_PADDING + "\x7f"), digits.rstrip(" " + digits[-1])
    if not text or any(c == "\x7f" or (c < " " and c not in "\r\n") for c in text):
        return False
    odd_digits = sum(c in ".U][" for c in digits)
    odd_letters = sum(not (c.isalpha() or c.isdigit() or c in " .,:-/!?\r\n") for c in text)
    # Chance makes a quarter of the digits odd, and a quarter of the letters.
    return len(text) >= 4 and odd_digits > len(digits) // 10 and odd_letters <= len(text) // 8
