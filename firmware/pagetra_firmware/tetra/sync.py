"""The SYNC block, which names the cell and tells the time, and the clock that keeps that time."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event

SLOTS = 4
FRAMES = 18
MULTIFRAMES = 60
CONTROL_FRAME = 18  # never carries traffic
_FIRST_DIRECT_MODE_CODE = 8


def cell_in(block: bytearray) -> int:
    """MCC, MNC and colour code in 10, 14 and 6 bits, which is also the scrambling code."""
    network = (block[3] & 1) << 23 | block[4] << 15 | block[5] << 7 | block[6] >> 1
    return network << 6 | (block[0] & 15) << 2 | block[1] >> 6


def cell_event(cell: int) -> "Event":
    return {"type": "cell", "mcc": cell >> 20, "mnc": cell >> 6 & 0x3FFF, "colour": cell & 63}


def time_in(block: bytearray) -> int | None:
    """Slots since the start of the hyperframe; None if this is no SYNC of a trunked cell."""
    slot = block[1] >> 4 & 3
    frame = (block[1] & 15) << 1 | block[2] >> 7
    multiframe = block[2] >> 1 & 63
    if is_direct_mode(block):
        return None
    if not (1 <= frame <= FRAMES and 1 <= multiframe <= MULTIFRAMES):
        return None
    return ((multiframe - 1) * FRAMES + frame - 1) * SLOTS + slot


def is_direct_mode(block: bytearray) -> bool:
    return block[0] >> 4 >= _FIRST_DIRECT_MODE_CODE


def milliseconds_at(frame_count: int, slot: int) -> int:
    return (frame_count * SLOTS + slot - 1) * 85 // 6


class SlotClock:
    """`slot`, `frame` and `multiframe` count from 1. `frame_count` never wraps."""

    def __init__(self) -> None:
        self.frame_count = 0
        self.is_known = True  # False while it counts slots without knowing their numbers
        self.set(0)

    def set(self, time: int) -> None:
        self.time = time % (SLOTS * FRAMES * MULTIFRAMES)
        self.slot = self.time % SLOTS + 1
        self.frame = self.time // SLOTS % FRAMES + 1
        self.multiframe = self.time // (SLOTS * FRAMES) + 1

    def tick(self) -> None:
        self.set(self.time + 1)
        self.frame_count += self.slot == 1

    def slots_until(self, time: int) -> int:
        return (time - self.time) % (SLOTS * FRAMES * MULTIFRAMES)

    def stamp(self, event: "Event") -> "Event":
        if self.is_known:
            event["slot"], event["frame"] = self.slot, self.frame
            event["multiframe"] = self.multiframe
        else:
            event.pop("slot", None)
        return event
