"""The events of the TETRA receiver."""

from pagetra_firmware.declarations.events import (
    DATA,
    MESSAGE,
    NEWS,
    STATUS,
    TRACE,
    EventType,
    Routine,
    summary,
)

_TIME = ("slot", "frame", "multiframe")
_CELL = ("mcc", "mnc", "colour", "downlink_hz", "location_area", "encrypted")
_PARTIES = ("src_mcc", "src_mnc", "dst_kind", "event_label")
_TRANSPORT = (
    "sds_protocol",
    "coding",
    "data_bits",
    "reference",
    "delivery_status",
    "short_report",
)
_PARTS = ("concatenated", "part", "parts", "part_reference")

EVENTS = {
    "message": EventType(
        MESSAGE,
        sender="src",
        recipient="dst",
        text="text",
        content=("status", "data", "sent"),
        metadata=_TIME + _PARTIES + _TRANSPORT + _PARTS,
        identity=("status", "data", "part"),
    ),
    "cell": EventType(
        NEWS,
        metadata=_CELL + ("uplink_hz", "inverted"),
        identity=_CELL,
        routine=Routine(changed_ms=0, same_ms=3_600_000),
    ),
    "quality": EventType(
        STATUS,
        metadata=("locked", "level_db_tenths", "offset_hz", "ber_ppm", "bler_ppm"),
        identity=("locked",),
        routine=Routine(changed_ms=10_000, same_ms=300_000, vital="locked"),
    ),
    "traffic": EventType(
        DATA, content=("data",), metadata=_TIME + ("channel", "corrected", "damaged")
    ),
    "block": EventType(
        DATA, content=("data",), metadata=_TIME + ("channel", "bit_count"), asked_by="blocks"
    ),
    "symbols": EventType(TRACE, content=("data",), asked_by="symbols"),
    "summary": summary("traffic_slots", "encrypted_pdus", "rejected_pdus"),
}
