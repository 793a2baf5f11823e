"""Decodes the blocks of a burst, and counts failed blocks and corrected bits."""

import pagetra_kernels as kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_kernels import State

# The kernel's channels, and their sizes before and after coding.
BSCH, HALF_SLOT, FULL_SLOT, AACH, TCH_72, TCH_48, TCH_24 = range(7)  # C: PT_TETRA_*
INFORMATION_BITS = (60, 124, 268, 14, 432, 288, 144)
_CODED_BITS = (120, 216, 432, 30, 432, 432, 432)
PAYLOAD_BITS = 462  # C: PT_BURST_PAYLOAD_BITS

# Where a block lies in a burst's payload.
FIRST, SECOND, BOTH, SYNC, ACCESS = range(5)
_PLACES = ((0, 216), (216, 432), (0, 432), (0, 120), (432, 462))


class Blocks:
    def __init__(self, traffic_depth: int, coder: "State | None" = None) -> None:
        self.coder = coder or kernels.tetra_coder_open(0, 1)
        self.payload = bytearray(PAYLOAD_BITS)
        self.bits = bytearray(54)  # of the last block decoded
        self.corrected_bits = 0  # in that block
        self.good = self.failed = 0  # blocks with a CRC
        self.checked_bits = self.wrong_bits = 0  # in those; QualityMeter resets both
        self.downlink: State | None = None  # for retries; None while old bursts are replayed
        self._views = [memoryview(self.payload)[start:end] for start, end in _PLACES]
        self._traffic_depth = traffic_depth
        self.tune_to(0)

    def tune_to(self, cell: int) -> None:
        self._cell = cell
        kernels.tetra_coder_restart(self.coder, cell, self._traffic_depth)

    def set_traffic_depth(self, depth: int) -> None:
        self._traffic_depth = depth
        self.tune_to(self._cell)

    def decode(self, channel: int, place: int, may_retry: bool = False) -> bool:
        """Whether the block's CRC, if it has one, is good. A retry costs several times as much."""
        result = kernels.tetra_decode(self.coder, channel, self._views[place], self.bits)
        if result < 0 and may_retry and self.downlink:
            retried = kernels.tetra_retry(self.downlink, channel, place == SECOND, self.bits)
            result = result if retried < 0 else retried
        self.corrected_bits = result if result >= 0 else ~result
        return result >= 0

    def count(self, channel: int, is_good: bool) -> None:
        self.good += is_good
        self.failed += not is_good
        self.checked_bits += _CODED_BITS[channel]
        self.wrong_bits += self.corrected_bits

    def erase(self) -> None:
        self.payload[:] = bytes(PAYLOAD_BITS)

    def hex(self, channel: int) -> str:
        return self.bits[: (INFORMATION_BITS[channel] + 7) // 8].hex().upper()
