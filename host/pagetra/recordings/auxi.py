"""A recording's centre and start, from the `auxi` chunk that SDR programs put in a WAV."""

import re
import struct
from contextlib import suppress
from datetime import UTC, datetime

# Windows' SYSTEMTIME of the start, without the day of the week; that of the end; the centre.
_FIELDS = struct.Struct("<2H2x5H16xI")
_XML_CENTRE = re.compile(rb'RadioCenterFreq="(\d{1,12})"')
_XML_START = re.compile(rb'UTCSeconds="(\d{1,10})"')
_YEARS = range(1980, 3000)


def read_auxi(chunk: bytes) -> tuple[int | None, datetime | None]:
    """SDR Console writes XML, mostly in UTF-16. SDR#, HDSDR and SDRuno write numbers."""
    if b"<?xml" in (text := chunk.replace(b"\0", b"")) or b"<SDR-XML" in text:
        centre, seconds = _XML_CENTRE.search(text), _XML_START.search(text)
        return (
            int(centre[1]) if centre else None,
            datetime.fromtimestamp(int(seconds[1]), UTC) if seconds else None,
        )
    if len(chunk) < _FIELDS.size:
        return None, None
    year, month, day, hour, minute, second, milliseconds, centre_hz = _FIELDS.unpack_from(chunk)
    with suppress(ValueError):
        if year in _YEARS:
            start = datetime(year, month, day, hour, minute, second, 1000 * milliseconds, UTC)
            return centre_hz, start
    return centre_hz, None
