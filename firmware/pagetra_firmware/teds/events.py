"""The events of the TEDS receiver."""

from pagetra_firmware.declarations.events import DATA, STATUS, EventType, summary
from pagetra_firmware.tetra.events import EVENTS as TETRA_EVENTS

EVENTS = {
    "message": TETRA_EVENTS["message"],
    "quality": EventType(STATUS, metadata=("locked", "snr_db_tenths", "offset_hz", "bler_ppm")),
    "traffic": EventType(DATA, content=("data", "rate"), metadata=("qam", "antennas")),
    "block": EventType(
        DATA,
        content=("data", "rate"),
        metadata=("qam", "antennas", "bit_count", "number"),
        asked_by="blocks",
    ),
    "summary": summary(),
}
