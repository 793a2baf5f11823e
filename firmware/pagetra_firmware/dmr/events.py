"""The events of the DMR receiver."""

from pagetra_firmware.declarations.events import ACTIVITY, DATA, MESSAGE, EventType, summary

_CHANNEL = ("slot", "colour")
_TRANSPORT = ("sap", "data_bits", "src_port", "dst_port", "manufacturer", "fragment")

EVENTS = {
    "message": EventType(
        MESSAGE,
        sender="src",
        recipient="dst",
        text="text",
        content=("status", "data"),
        metadata=_CHANNEL + _TRANSPORT + ("group", "reference", "receipt"),
        identity=("group", "status", "data", "fragment"),
    ),
    "call": EventType(
        ACTIVITY,
        sender="src",
        recipient="dst",
        metadata=_CHANNEL + ("group", "emergency", "encrypted", "broadcast"),
        identity=("group",),
    ),
    "block": EventType(
        DATA,
        content=("data",),
        metadata=_CHANNEL + ("sender", "inverted", "voice", "data_type", "crc_ok"),
        asked_by="blocks",
    ),
    "summary": summary("voice_bursts", "packets_ok", "packets_failed", "encrypted_pdus"),
}
