"""I/Q as SDRangel and the PortaPack store it."""

import re
import struct
import zlib
from dataclasses import replace
from pathlib import Path

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput
from pagetra.recordings import pcm
from pagetra.recordings.samples import Samples

# The sample rate, the centre, the start time, the bits of a value and a filler; then their CRC.
_SDRIQ_FIELDS = struct.Struct("<IQQII")
SDRIQ_HEADER_BYTES = _SDRIQ_FIELDS.size + 4
_SDRIQ_ENCODINGS = {
    16: pcm.HEADERLESS["cs16"],
    24: replace(pcm.numpy_encoding("<i4"), full_scale=2.0**23),
}
_LONGEST_NOTE_BYTES = 4096


def sdriq_header(rate_hz: int) -> bytes:
    return _with_crc(_SDRIQ_FIELDS.pack(rate_hz, 0, 0, 16, 0))


def starts_as_sdriq(start: bytes) -> bool:
    return start[:SDRIQ_HEADER_BYTES] == _with_crc(start[: _SDRIQ_FIELDS.size])


def read_sdriq(file: ByteInput) -> Samples:
    """A wrong CRC is let pass, since people mend these headers by hand."""
    header = file.peek(SDRIQ_HEADER_BYTES).ljust(SDRIQ_HEADER_BYTES, b"\0")
    rate_hz, _, _, value_bits, _ = _SDRIQ_FIELDS.unpack_from(header)
    if value_bits not in _SDRIQ_ENCODINGS:
        raise InputError(
            f"{file.name} has no SDRangel header; give its --format, such as cs16, and --rate"
        )
    file.skip(SDRIQ_HEADER_BYTES)
    encoding = _SDRIQ_ENCODINGS[value_bits]
    blocks = pcm.PcmBlocks(file.blocks(), encoding, 2, file.notes)
    return Samples(blocks, 2, rate_hz, encoding.full_scale, is_iq=True)


def portapack_rate_hz(path: str) -> int | None:
    """A PortaPack notes the rate of NAME.C16 or NAME.C8 in NAME.TXT."""
    if Path(path).suffix.lower() not in (".c16", ".c8"):
        return None
    for ending in (".TXT", ".txt"):
        if (note := Path(path).with_suffix(ending)).is_file():
            with note.open("rb") as file:
                found = re.search(rb"sample_rate=(\d{1,12})", file.read(_LONGEST_NOTE_BYTES))
            return int(found[1]) if found else None
    return None


def _with_crc(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")
