"""Makes untrusted text safe to show."""

_CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI "
    "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"
)
_NAMES = {**dict(enumerate(_CONTROL_NAMES.split())), 0x7F: "DEL"}
_FORMULA_STARTS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    """Name whatever a terminal might obey or hide, in angle brackets as multimon-ng does."""
    if text.isprintable():
        return text
    return "".join(
        character
        if character.isprintable()
        else f"<{_NAMES.get(ord(character)) or f'U+{ord(character):04X}'}>"
        for character in text
    )


def spreadsheet_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
