"""The events of the DMR receiver."""

from pagetra_firmware.declarations.events import (
    ACTIVITY,
    DATA,
    DETAIL,
    MESSAGE,
    EventType,
    summary,
)
from pagetra_firmware.parsing.positions import POSITION

_CHANNEL = ("slot", "colour")
_TRANSPORT = ("sap", "data_bits", "src_port", "dst_port", "manufacturer", "fragment")

EVENTS = {
    "message": EventType(
        MESSAGE,
        sender="src",
        recipient="dst",
        text="text",
        content=("status", "data") + POSITION,
        metadata=_CHANNEL + _TRANSPORT + ("group", "reference", "receipt", "service"),
        identity=("group", "status", "data", "fragment"),
    ),
    "call": EventType(
        ACTIVITY,
        sender="src",
        recipient="dst",
        metadata=_CHANNEL + ("group", "emergency", "encrypted", "broadcast", "rest_channel"),
        identity=("group",),
    ),
    "alias": EventType(
        DETAIL, sender="src", recipient="dst", text="alias", metadata=_CHANNEL + ("group",)
    ),
    "position": EventType(
        DETAIL,
        sender="src",
        recipient="dst",
        content=POSITION,
        metadata=_CHANNEL + ("group",),
        identity=POSITION[:2],
    ),
    "block": EventType(
        DATA,
        content=("data",),
        metadata=_CHANNEL + ("sender", "inverted", "voice", "data_type", "crc_ok"),
        asked_by="blocks",
    ),
    "summary": summary(
        "voice_bursts", "packets_ok", "packets_failed", "encrypted_pdus", "altered_checks"
    ),
}
