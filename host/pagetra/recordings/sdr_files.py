"""I/Q as SDRangel and the PortaPack store it."""

import re
import struct
import zlib
from dataclasses import replace
from datetime import UTC, datetime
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
_FIRST_START_S, _LAST_START_S = 1e9, 1e10
_LONGEST_NOTE_BYTES = 4096


def sdriq_header(rate_hz: int) -> bytes:
    return _with_crc(_SDRIQ_FIELDS.pack(rate_hz, 0, 0, 16, 0))


def starts_as_sdriq(start: bytes) -> bool:
    return start[:SDRIQ_HEADER_BYTES] == _with_crc(start[: _SDRIQ_FIELDS.size])


def read_sdriq(file: ByteInput) -> Samples:
    """A wrong CRC is let pass, since people mend these headers by hand."""
    header = file.peek(SDRIQ_HEADER_BYTES).ljust(SDRIQ_HEADER_BYTES, b"\0")
    rate_hz, centre_hz, stamp, value_bits, _ = _SDRIQ_FIELDS.unpack_from(header)
    if value_bits not in _SDRIQ_ENCODINGS:
        raise InputError(
            f"{file.name} has no SDRangel header; give its --format, such as cs16, and --rate"
        )
    file.skip(SDRIQ_HEADER_BYTES)
    encoding = _SDRIQ_ENCODINGS[value_bits]
    blocks = pcm.PcmBlocks(file.blocks(), encoding, 2, file.notes)
    return Samples(blocks, 2, rate_hz, encoding.full_scale, True, centre_hz, _sdriq_start(stamp))


def _sdriq_start(stamp: int) -> datetime | None:
    """In milliseconds, or from older versions in seconds."""
    for seconds in (stamp / 1000, stamp):
        if _FIRST_START_S < seconds < _LAST_START_S:
            return datetime.fromtimestamp(seconds, UTC)
    return None


def portapack_note(path: str) -> dict[str, int]:
    """A PortaPack notes `sample_rate` and `center_frequency` of NAME.C16 or .C8 in NAME.TXT."""
    if Path(path).suffix.lower() not in (".c16", ".c8"):
        return {}
    for ending in (".TXT", ".txt"):
        if (note := Path(path).with_suffix(ending)).is_file():
            with note.open("rb") as file:
                found = re.findall(rb"([a-z_]+)=(\d{1,12})", file.read(_LONGEST_NOTE_BYTES))
            return {name.decode(): int(value) for name, value in found}
    return {}


def _with_crc(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")
