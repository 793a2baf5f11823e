"""Sorts a burst's blocks into logical channels, by its kind and its access assignment."""

from pagetra_firmware.tetra import blocks as block
from pagetra_firmware.tetra.mac import Mac
from pagetra_firmware.tetra.sync import CONTROL_FRAME, SLOTS, SlotClock, milliseconds_at
from pagetra_firmware.tetra.traffic import Traffic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pagetra_firmware.protocols import Event, Options
    from pagetra_kernels import State

POOR_BURST = 0  # C: PT_BURST_POOR
SYNC_BURST = 1  # C: PT_BURST_SYNC
ONE_BLOCK_BURST = 2  # C: PT_BURST_ONE_BLOCK
TWO_BLOCK_BURST = 3  # C: PT_BURST_TWO_BLOCKS

_UNALLOCATED_MARKER, _CONTROL_MARKER, _FIRST_TRAFFIC_MARKER = 0, 2, 4
_SURE_ACCESS_ERRORS = 1  # With more, noise too often decodes as an access assignment.
_SYSINFO_TYPE = 0b1000


class Channels:
    def __init__(
        self, options: "Options", emit: "Callable[[Event], None]", coder: "State | None" = None
    ) -> None:
        self.clock = SlotClock()
        self.mac = Mac()
        self._traffic = Traffic(options)
        self.blocks = block.Blocks(self._traffic.depth, coder)
        self.traffic_slots = 0
        self.may_give_traffic = True
        self._reports_blocks = options["blocks"]
        self._emit = emit
        self._last_markers = [_CONTROL_MARKER] * (SLOTS + 1)
        self._may_signal = True  # False if the current burst is surely traffic, or empty

    def restart(self) -> None:
        """Drop unfinished fragments and traffic blocks, so that none is joined across a gap."""
        self.mac.reset()
        self._traffic.stop()

    def add_burst(self, kind: int) -> None:
        """The burst is in `blocks.payload`. A sync burst's BSCH is already decoded."""
        clock = self.clock
        calls = self.mac.services.calls
        if calls.has_untold:
            for event in calls.take_untold(milliseconds_at(clock.frame_count, clock.slot)):
                self._emit(event)
        may_be_traffic = clock.frame != CONTROL_FRAME
        is_wanted = may_be_traffic and clock.slot == self._traffic.slot and self.may_give_traffic
        if kind == POOR_BURST:
            self.mac.lose_block(clock.slot)
            if is_wanted:
                self._add_traffic(is_missing=True)
            return
        marker = self._read_traffic_marker()
        is_traffic = bool(marker) and may_be_traffic and kind != SYNC_BURST
        if is_wanted and is_traffic and self.blocks.corrected_bits <= _SURE_ACCESS_ERRORS:
            self._traffic.follow(calls.circuit_mode_of(marker), self.blocks)
        self.traffic_slots += is_traffic
        if kind == ONE_BLOCK_BURST:
            is_traffic = not self._try_full_slot(is_traffic, is_wanted)
        elif kind == SYNC_BURST:
            self._add_block(block.HALF_SLOT, block.SECOND, False)
        else:
            self._add_block(block.HALF_SLOT, block.FIRST, is_traffic)
            if not is_traffic or self.mac.second_half_is_stolen:
                self._add_block(block.HALF_SLOT, block.SECOND, is_traffic)
        if is_wanted and is_traffic:
            self._add_traffic(is_missing=kind != ONE_BLOCK_BURST)
        elif is_wanted:
            self._traffic.stop()

    def report(self, name: str, channel: int) -> None:
        """Emit the block just decoded, if the option `blocks` is set."""
        if self._reports_blocks:
            bit_count, data = block.INFORMATION_BITS[channel], self.blocks.hex(channel)
            event = {"type": "block", "channel": name, "bit_count": bit_count, "data": data}
            self._emit(self.clock.stamp(event))

    def _read_traffic_marker(self) -> int:
        """The access assignment's downlink usage marker if that says traffic, and otherwise 0."""
        self.blocks.decode(block.AACH, block.ACCESS)
        self.report("AACH", block.AACH)
        first_byte = self.blocks.bits[0]
        marker = first_byte & 63 if first_byte >> 6 else _CONTROL_MARKER  # by its two-bit header
        self._may_signal = True
        if self.clock.frame != CONTROL_FRAME:
            # A weak assignment is often misread, but rarely in the same way twice.
            if marker == self._last_markers[self.clock.slot]:
                self._may_signal = _UNALLOCATED_MARKER < marker < _FIRST_TRAFFIC_MARKER
            self._last_markers[self.clock.slot] = marker
        return marker if marker >= _FIRST_TRAFFIC_MARKER else 0

    def _try_full_slot(self, is_traffic: bool, is_wanted: bool) -> bool:
        """Whether the slot was signalling. A good SCH/F overrules the AACH, which has no CRC."""
        if is_traffic and self.blocks.corrected_bits <= _SURE_ACCESS_ERRORS:
            return False
        is_good = self.blocks.decode(block.FULL_SLOT, block.BOTH, self._may_signal)
        if is_good or not (is_traffic or is_wanted):
            self._pass_on(block.FULL_SLOT, is_good, False)
            return True
        self.mac.lose_block(self.clock.slot)
        return False

    def _add_block(self, channel: int, place: int, is_stolen: bool) -> None:
        is_good = self.blocks.decode(channel, place, self._may_signal or is_stolen)
        self._pass_on(channel, is_good, is_stolen)

    def _pass_on(self, channel: int, is_good: bool, is_stolen: bool) -> None:
        clock, bits = self.clock, self.blocks.bits
        self.blocks.count(channel, is_good)
        if not is_good:
            self.mac.lose_block(clock.slot)
            return
        if self._reports_blocks:
            name = "STCH" if is_stolen else "BNCH" if bits[0] >> 4 == _SYSINFO_TYPE else "SCH/HD"
            self.report("SCH/F" if channel == block.FULL_SLOT else name, channel)
        bit_count = block.INFORMATION_BITS[channel]
        for event in self.mac.add_block(clock.slot, clock.frame_count, bits, bit_count):
            self._emit(clock.stamp(event) if event["type"] == "message" else event)

    def _add_traffic(self, is_missing: bool) -> None:
        if event := self._traffic.add(self.blocks, is_missing):
            self._emit(self.clock.stamp(event))
