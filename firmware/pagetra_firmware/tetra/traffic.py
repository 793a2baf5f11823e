"""Circuit-mode data on one slot. Its rate and interleaving are not sent, so they are given."""

from pagetra_firmware.tetra.blocks import BOTH, TCH_24, TCH_48, TCH_72

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event, Options
    from pagetra_firmware.tetra.blocks import Blocks

CHANNELS = {"7.2": TCH_72, "4.8": TCH_48, "2.4": TCH_24}
DEPTHS = (1, 4, 8)


class Traffic:
    def __init__(self, options: "Options") -> None:
        self.slot = options.get("slot")
        self._rate = options.get("tch", "4.8")
        self.depth = options.get("interleave", 1)
        if self.slot not in (None, 1, 2, 3, 4) or self._rate not in CHANNELS:
            raise ValueError("traffic is TCH/7.2, 4.8 or 2.4, on slot 1 to 4")
        if self.depth not in DEPTHS or (self._rate == "7.2" and self.depth != 1):
            raise ValueError("traffic is interleaved over 1, 4 or 8 slots, and TCH/7.2 not at all")
        self.stop()

    def stop(self) -> None:
        self._slots = self._whole_slots = self._missing_run = 0

    def add(self, blocks: "Blocks", is_missing: bool) -> "Event | None":
        """Gives the block that this slot completes."""
        if is_missing:
            if not self._slots or self._missing_run == self.depth:
                self.stop()
                return None
            blocks.erase()
        channel = CHANNELS[self._rate]
        blocks.decode(channel, BOTH)
        self._slots += 1
        self._whole_slots = 0 if is_missing else self._whole_slots + 1
        self._missing_run = self._missing_run + 1 if is_missing else 0
        if self._slots < self.depth or self._missing_run == self.depth:
            return None
        return {
            "type": "traffic",
            "channel": f"TCH/{self._rate}",
            "data": blocks.hex(channel),
            "corrected": blocks.corrected_bits,
            "damaged": self._whole_slots < self.depth,
        }
