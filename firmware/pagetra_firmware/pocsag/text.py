"""From payload bits to characters."""

from pagetra_firmware.pocsag.options import CHARSETS

PAYLOAD_BITS = 20
DIGITS = "0123456789.U -]["
TEXT_PADDING = "\x00\x03\x04\x17"  # NUL, ETX, EOT, ETB

_SEPTETS_REVERSED = bytes(
    sum((septet >> bit & 1) << (6 - bit) for bit in range(7)) for septet in range(128)
)


def split_symbols(payloads: list[int], symbol_bits: int) -> tuple[bytearray, int]:
    """Cut payloads into symbols, each sent lowest bit first. Also returns the bits left over."""
    symbols = bytearray(len(payloads) * PAYLOAD_BITS // symbol_bits)  # Growing it makes garbage.
    pending = pending_bits = count = 0
    for payload in payloads:
        pending = pending << PAYLOAD_BITS | payload
        pending_bits += PAYLOAD_BITS
        while pending_bits >= symbol_bits:
            pending_bits -= symbol_bits
            symbols[count] = _SEPTETS_REVERSED[pending >> pending_bits << (7 - symbol_bits)]
            count += 1
            pending &= (1 << pending_bits) - 1
    return symbols, pending


def as_digits(payloads: list[int]) -> str:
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
    text, digits = characters.rstrip(TEXT_PADDING), digits.rstrip(" ")
    if not text or any(c == "\x7f" or (c < " " and c not in "\r\n") for c in text):
        return False
    odd_digits = sum(c in ".U][" for c in digits)
    odd_letters = sum(not (c.isalpha() or c.isdigit() or c in " .,:-/!?\r\n") for c in text)
    # Chance makes a quarter of the digits odd, and a quarter of the letters.
    return len(text) >= 4 and odd_digits > len(digits) // 10 and odd_letters <= len(text) // 8
