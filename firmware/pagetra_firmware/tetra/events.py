"""The events of the TETRA receiver."""

from pagetra_firmware.declarations.events import (
    ACTIVITY,
    DATA,
    DETAIL,
    MESSAGE,
    NEWS,
    STATUS,
    TRACE,
    EventType,
    Routine,
    summary,
)
from pagetra_firmware.parsing.positions import POSITION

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
_PARTS = ("concatenated", "part", "parts", "part_reference", "joined")
_CALL = ("call_id", "group", "direct")
_CALL_KINDS = ("circuit_mode", "emergency", "encrypted", "broadcast")
_NEIGHBOUR = ("cell_id", "downlink_hz", "location_area", "mcc", "mnc")

EVENTS = {
    "message": EventType(
        MESSAGE,
        sender="src",
        recipient="dst",
        text="text",
        content=("status", "data", "sent", "reason") + POSITION,
        metadata=_TIME + _PARTIES + _TRANSPORT + _PARTS + ("call_out", "emergency"),
        identity=("status", "data", "part"),
    ),
    "call": EventType(
        ACTIVITY,
        sender="src",
        recipient="dst",
        metadata=_CALL + _CALL_KINDS + ("slot", "downlink_hz", "mcc", "mnc", "src_mcc", "src_mnc"),
        identity=("call_id", "slot", "downlink_hz", "emergency"),
    ),
    "call_end": EventType(
        DETAIL,
        sender="src",
        recipient="dst",
        metadata=_CALL + ("duration_s_milli", "cause"),
        identity=("call_id", "duration_s_milli"),
    ),
    "neighbour": EventType(NEWS, metadata=_NEIGHBOUR),
    "network_time": EventType(
        NEWS,
        metadata=("clock", "zone_minutes"),
        identity=("zone_minutes",),
        routine=Routine(changed_ms=60_000, same_ms=3_600_000),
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
