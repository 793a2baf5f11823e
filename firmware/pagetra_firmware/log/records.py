"""Writes and reads the log's records.

A record is a line: a CRC-32 of the rest in hexadecimal, the sequence number, and JSON.
Lines resynchronise by themselves, so damage costs only the records that it touches.
"""

import binascii
import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pagetra_firmware.protocols import Event

# A sequence number is the boot count times this, plus a count from 1. The boot count is stored
# before the first number is given out, so one that a power cut takes is never given again.
NUMBERS_A_BOOT = 10_000_000_000
MAX_JSON_BYTES = 4096

_CRC_BYTES = len("01234567 ")
_SHORTENED_CHARACTERS = 300


def encode_record(sequence: int, event: "Event") -> bytes:
    text = _as_json(event)
    if len(text) > MAX_JSON_BYTES:
        shortened: Event = {"truncated": True}
        for name, value in event.items():
            shortened[name] = value[:_SHORTENED_CHARACTERS] if isinstance(value, str) else value
        text = _as_json(shortened)
    body = str(sequence).encode() + b" " + text
    return _crc_of(body) + body + b"\n"


def sequence_of(line: bytes) -> int:
    """0 for a damaged line. It comes without its line feed."""
    body = line[_CRC_BYTES:]
    if not body or not line.startswith(_crc_of(body)):
        return 0
    return unchecked_sequence_of(line)


def unchecked_sequence_of(line: bytes) -> int:
    return int(line[_CRC_BYTES : line.find(b" ", _CRC_BYTES)])


def event_of(line: bytes) -> "Event":
    """What an undamaged line holds."""
    event: Event = json.loads(line.split(b" ", 2)[2])
    return event


def metadata_of(event: "Event", is_metadata: "Callable[[str], bool]") -> "Event":
    """Who, when and how well, but not what. `withheld` says that something was taken out."""
    metadata = {name: value for name, value in event.items() if is_metadata(name)}
    if len(metadata) < len(event):
        metadata["withheld"] = True
    return metadata


def _as_json(event: "Event") -> bytes:
    return json.dumps(event, separators=(",", ":")).encode()


def _crc_of(body: bytes) -> bytes:
    return f"{binascii.crc32(body):08x} ".encode()
