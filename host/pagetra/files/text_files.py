"""Users' text files, however an editor or a spreadsheet saved them, in constant memory."""

import codecs
import io
import re
from collections.abc import Iterator
from decimal import Decimal

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput, open_input

LONGEST_LINE = 1_000_000
LONGEST_NUMBER = 40

# Spreadsheets quote their cells, and joined files have byte-order marks in the middle.
SEPARATORS = re.compile(r'[\s,;"\ufeff]+')

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")


def decode_text(content: bytes) -> str:
    """Text that is already in memory, or the start of it."""
    return _decoder_for(content).decode(content, final=True)


def text_pieces(file: ByteInput) -> Iterator[str]:
    """The text as it arrives, cut anywhere, with every kind of line end made "\\n"."""
    decoder = _decoder_for(file.peek(4))
    for block in file.blocks():
        yield decoder.decode(block)
    yield decoder.decode(b"", final=True)


def numbered_lines(file: ByteInput) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, stripped, with its number."""
    number, unfinished = 1, ""
    for piece in _with_last_line_end(file):
        lines = (unfinished + piece.replace("\ufeff", "")).split("\n")
        if len(lines[0]) > LONGEST_LINE:
            raise InputError(
                f"{file.name}, line {number}: longer than {LONGEST_LINE} characters; "
                "split the line, or check that this is a text file"
            )
        unfinished = lines.pop()
        for line in lines:
            if stripped := line.strip():
                yield number, stripped
            number += 1


def read_integers(path: str, allowed: range | None = None) -> Iterator[int]:
    """Integers between white space, commas or semicolons. Lines may have any length."""
    with open_input(path) as file:
        for line_number, word in _numbered_words(file):
            value = parse_integer(word, file.name, line_number)
            if allowed is not None and value not in allowed:
                raise InputError(
                    f"{file.name}, line {line_number}: {value} is out of range; "
                    f"give values from {allowed[0]} to {allowed[-1]}"
                )
            yield value


def parse_integer(word: str, file_name: str, line_number: int) -> int:
    """One value of a file. Programs that write 3 as 3.0 or 3e+00 are understood."""
    plain = word.replace("\N{MINUS SIGN}", "-")
    if len(plain) <= LONGEST_NUMBER and (match := _NUMBER.fullmatch(plain)):
        if match.lastindex is None:
            return int(plain)
        if (value := Decimal(plain)) == int(value):
            return int(value)
    shown = word if len(word) <= LONGEST_NUMBER else word[:20] + "..."
    raise InputError(
        f"{file_name}, line {line_number}: {shown!r} is not an integer of up to "
        f"{LONGEST_NUMBER} digits; correct or remove it"
    )


def _numbered_words(file: ByteInput) -> Iterator[tuple[int, str]]:
    number, unfinished = 0, ""
    for piece in _with_last_line_end(file):
        *lines, open_line = (unfinished + piece).split("\n")
        for line in lines:
            number += 1
            yield from ((number, word) for word in SEPARATORS.split(line) if word)
        *words, unfinished = SEPARATORS.split(open_line)
        if len(unfinished) > LONGEST_NUMBER:
            # No need to wait for the rest of a word that is already too long.
            words.append(unfinished)
            unfinished = ""
        yield from ((number + 1, word) for word in words if word)


def _with_last_line_end(file: ByteInput) -> Iterator[str]:
    yield from text_pieces(file)
    yield "\n"


def _decoder_for(start: bytes) -> io.IncrementalNewlineDecoder:
    # Numbers and keywords are ASCII, so a legacy code page can only garble what is not used.
    decoder = codecs.getincrementaldecoder(_encoding_of(start))(errors="replace")
    return io.IncrementalNewlineDecoder(decoder, translate=True)


def _encoding_of(start: bytes) -> str:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if start[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start[:1] == b"\0" else "utf-8-sig"
