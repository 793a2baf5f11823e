"""Circuit-mode data on one slot. Its rate and interleaving are not sent, so they are given."""

from pagetra_firmware.tetra.blocks import BOTH, TCH_72
from pagetra_firmware.tetra.options import TCH_RATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event, Options
    from pagetra_firmware.tetra.blocks import Blocks


class Traffic:
    def __init__(self, options: "Options") -> None:
        self.slot, self._rate, self.depth = options["slot"], options["tch"], options["interleave"]
        self._channel = TCH_72 + TCH_RATES.index(self._rate)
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
        blocks.decode(self._channel, BOTH)
        self._slots += 1
        self._whole_slots = 0 if is_missing else self._whole_slots + 1
        self._missing_run = self._missing_run + 1 if is_missing else 0
        if self._slots < self.depth or self._missing_run == self.depth:
            return None
        return {
            "type": "traffic",
            "channel": f"TCH/{self._rate}",
            "data": blocks.hex(self._channel),
            "corrected": blocks.corrected_bits,
            "damaged": self._whole_slots < self.depth,
        }
