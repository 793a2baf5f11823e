"""Seven-bit text in the GSM alphabet, packed as in an SMS."""

from pagetra_firmware.parsing.charsets import text_of

_ESCAPE = 0x1B
_FIRST_ROWS = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ"
_NOT_ASCII = dict(zip(b"$@[\\]^_`{|}~\x7f", "¤¡ÄÖÑÜ§¿äöñüà"))
_ESCAPED = dict(zip(b"\x14()/<=>@e", "^{}\\[~]|€"))


def decode_gsm(octets: bytes) -> str:
    """The octets are one little-endian number, and characters are cut from its low end."""
    septets, held, held_bits = [], 0, 0
    for octet in octets:
        held, held_bits = held | octet << held_bits, held_bits + 8
        while held_bits >= 7:
            septets.append(held & 0x7F)
            held, held_bits = held >> 7, held_bits - 7
    if septets and not held_bits and septets[-1] in (0, 0x0D):
        septets.pop()  # It only fills the last octet.
    codes, is_escaped = [], False
    for septet in septets:
        if is_escaped and septet in _ESCAPED:
            codes.append(ord(_ESCAPED[septet]))
        elif septet != _ESCAPE:
            letter = _FIRST_ROWS[septet] if septet < 0x20 else _NOT_ASCII.get(septet)
            codes.append(ord(letter) if letter else septet)
        is_escaped = septet == _ESCAPE
    return text_of(codes)
