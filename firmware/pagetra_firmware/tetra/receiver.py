"""The TETRA receiver: follows one cell slot by slot, or radios in direct mode."""

from array import array

import pagetra_kernels as kernels

# A Pico's stack holds about six nested imports, so the innermost modules are imported first.
from pagetra_firmware.parsing import charsets, positions  # noqa: F401  # isort: skip
from pagetra_firmware.tetra import locations, sds, services, mac, sync  # noqa: F401  # isort: skip
from pagetra_firmware.streaming import StreamingReceiver
from pagetra_firmware.tetra.blocks import BSCH, HALF_SLOT, SECOND, SYNC
from pagetra_firmware.tetra.channels import POOR_BURST, SYNC_BURST, Channels
from pagetra_firmware.tetra.quality import QualityMeter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from pagetra_firmware.protocols import Event, Options
    from pagetra_firmware.tetra.direct import DirectMode

RATE_HZ = 36000
_SLOT_SAMPLES = 510
_FIRST = 1  # C: PT_BURST_FIRST
_LAST = 2  # C: PT_BURST_LAST
_MIRRORED = 4  # C: PT_BURST_MIRRORED
_WITHOUT_SYNC = 8  # C: PT_BURST_WITHOUT_SYNC
_MAX_EARLY_BURSTS = 8
_MAX_JUMP_SLOTS = 720  # A greater jump of the cell's clock is not counted as lost slots.
_GRID_SAMPLES = 8  # by which a burst may miss its slot, besides the clocks' drift
_DRIFT_SLOTS = 20  # The clocks drift by at most one sample in this many slots.
_PASSES_A_MESSAGE = 2  # Making a message takes as long as this many passes of the retry decoder.
_REMINDER_SLOTS = 4320  # a hyperframe, about a minute


class TetraReceiver(StreamingReceiver):
    def __init__(
        self,
        source: str,
        rate_hz: int,
        options: "Options",
        state: "kernels.State | None" = None,
        coder: "kernels.State | None" = None,
    ) -> None:
        if source not in ("iq", "bits") or rate_hz != RATE_HZ:
            raise ValueError(f"TETRA takes I/Q or bits at {RATE_HZ} a second")
        state = state or kernels.tetra_open(source == "bits")
        self._source, self._options = source, options
        super().__init__("tetra", source, rate_hz, state, kernels.tetra_feed, kernels.tetra_flush)
        self._channels = Channels(options, self._emit_for_burst, coder)
        self._blocks = self._channels.blocks
        self._blocks.downlink = state
        kernels.tetra_allow(state, options["passes"])
        self._busy_slots = 0  # left after a message, each of which is allowed one pass less
        self._quality = QualityMeter(self._blocks, source == "iq")
        self._symbols = bytearray(512) if options["symbols"] and source == "iq" else None
        self._record = array("i", [0] * 5)  # C: pt_burst_record_t
        self._burst_sample = 0
        self._early_bursts: list[tuple[int, bytes]] = []  # until a sync burst lets us read them
        self._cell: int | None = None
        self._last_cell: int | None = None  # even while it is lost
        self._rival_cell: int | None = None
        self._is_metering = False
        self._direct: DirectMode | None = None  # once it has been heard
        self._announced_system: object = None
        self._slots_to_reminder = 0
        self._last_timed: tuple[int, int] | None = None  # a good burst's sample and slot number
        self._expected_cell = options["cell"]
        if self._expected_cell >= 0:
            kernels.tetra_expect(state, self._expected_cell)

    def successor(self) -> "TetraReceiver":
        """A new receiver that reuses the kernel states. A fragmented heap cannot hold others."""
        kernels.tetra_restart(self._state)
        return TetraReceiver(self._source, RATE_HZ, self._options, self._state, self._blocks.coder)

    def hurry(self, cell: int, report_slots: int) -> None:
        """For a short visit: expect this cell, unless it is -1, and report quality sooner."""
        self._quality.period_slots = report_slots
        if cell >= 0:
            self._expected_cell = cell
            kernels.tetra_expect(self._state, cell)

    def _take_findings(self) -> None:
        while kernels.tetra_take(self._state, self._record, self._blocks.payload):
            # C: pt_burst_record_t.*
            kind, flags, age_samples, offset_hz, level_db_tenths = self._record
            self._burst_sample = self._samples - age_samples
            if self._busy_slots:
                self._busy_slots -= 1
                if not self._busy_slots:
                    kernels.tetra_allow(self._state, self._options["passes"])
            if kind != POOR_BURST:
                self._offset_hz = offset_hz
            if flags & _FIRST:
                self._lose_cell()
            if self._symbols and kind != POOR_BURST:
                kernels.tetra_symbols(self._state, self._symbols)
                self._emit_for_burst({"type": "symbols", "data": self._symbols.hex().upper()})
            clock = self._channels.clock
            clock.tick()
            if flags & _FIRST and flags & _WITHOUT_SYNC:
                self._enter_expected_cell()
            if kind == SYNC_BURST:
                self._read_sync()
            if self._cell is None:
                self._early_bursts.append((kind, bytes(self._blocks.payload)))
                del self._early_bursts[:-_MAX_EARLY_BURSTS]
                if self._direct and kind != SYNC_BURST:
                    self._emit_all(self._direct.add_other_burst(self._now_ms()))
            else:
                if kind != POOR_BURST and clock.is_known:
                    self._last_timed = self._burst_sample, clock.time
                self._channels.add_burst(kind)
                self._announce_cell(bool(flags & _MIRRORED))
            if self._is_metering:
                self._meter(kind, bool(flags & _LAST), level_db_tenths, offset_hz)

    def _meter(self, kind: int, is_last: bool, level_db_tenths: int, offset_hz: int) -> None:
        """Metering goes on while the cell is reacquired, so that the dropout is reported."""
        if event := self._quality.add_slot(kind == POOR_BURST, level_db_tenths, offset_hz):
            self._emit_for_burst(event)
        if is_last:
            self._emit_for_burst({"type": "quality", "locked": False})
            self._lose_cell()
            self._is_metering = False

    def _read_direct_sync(self) -> None:
        if not self._direct:
            from pagetra_firmware.tetra.direct import DirectMode

            self._direct = DirectMode(self._blocks)
        if self._cell is None:
            self._is_metering = False
            self._emit_all(self._direct.add_sync_burst(self._now_ms()))

    def _read_sync(self) -> None:
        blocks = self._blocks
        is_good = blocks.decode(
            BSCH, SYNC, self._cell is None or not self._channels.clock.is_known
        )
        blocks.count(BSCH, is_good)
        if is_good and sync.is_direct_mode(blocks.bits):
            self._read_direct_sync()
            return
        time = sync.time_in(blocks.bits) if is_good else None
        if time is None:
            return
        cell = sync.cell_in(blocks.bits)
        clock = self._channels.clock
        is_news = cell != self._cell or time != clock.time or not clock.is_known
        sync_bits = bytes(blocks.bits) if is_news else b""
        if cell != self._cell and not self._is_real_change(cell):
            return
        self._rival_cell = None
        if is_news:
            self._enter_cell(cell, time)
            blocks.bits[:] = sync_bits
        self._channels.report("BSCH", BSCH)

    def _is_real_change(self, cell: int) -> bool:
        """One bad block in 65536 passes its CRC, so a new cell must also unscramble, or repeat."""
        if self._cell is None or cell == self._rival_cell:
            return True
        self._rival_cell = cell
        self._blocks.tune_to(cell)
        is_real = self._blocks.decode(HALF_SLOT, SECOND)
        self._blocks.tune_to(self._cell)
        return is_real

    def _enter_expected_cell(self) -> None:
        """Lock without a sync burst. After a short dropout, the sample count gives the slot."""
        time = None
        if self._last_timed:
            sample, time = self._last_timed
            slots, late = divmod(self._burst_sample - sample + _SLOT_SAMPLES // 2, _SLOT_SAMPLES)
            is_on_grid = abs(late - _SLOT_SAMPLES // 2) <= _GRID_SAMPLES + slots // _DRIFT_SLOTS
            time = time + slots if is_on_grid and slots < _MAX_JUMP_SLOTS else None
        self._enter_cell(self._expected_cell, time or 0, is_timed=time is not None)

    def _enter_cell(self, cell: int, time: int, is_timed: bool = True) -> None:
        blocks, clock = self._blocks, self._channels.clock
        is_counted = is_timed and clock.is_known
        clock.is_known = is_timed
        # If no sync burst has ever come, slots are numbered from the first one heard.
        self._channels.may_give_traffic = is_timed or not self._last_timed
        self._expected_cell = cell
        kernels.tetra_expect(self._state, cell)
        if cell != self._last_cell:
            self._channels.mac.leave_cell()
        if cell != self._last_cell or not self._is_metering:
            self._quality.restart()
        elif is_counted and 0 < (skipped := clock.slots_until(time)) < _MAX_JUMP_SLOTS:
            self._quality.lose_slots(skipped)
        self._cell = self._last_cell = cell
        self._slots_to_reminder, self._is_metering = 0, True
        clock.frame_count = max(clock.frame_count, self._burst_sample // (4 * _SLOT_SAMPLES))
        self._channels.restart()
        blocks.tune_to(cell)
        sync_payload, sync_sample = bytes(blocks.payload), self._burst_sample
        blocks.downlink = None
        for index, (kind, payload) in enumerate(self._early_bursts):
            slots_back = len(self._early_bursts) - index
            clock.set(time - slots_back)
            self._burst_sample = sync_sample - slots_back * _SLOT_SAMPLES
            blocks.payload[:] = payload
            self._channels.add_burst(kind)
        self._early_bursts.clear()
        clock.set(time)
        self._burst_sample = sync_sample
        blocks.payload[:] = sync_payload
        blocks.downlink = self._state

    def _announce_cell(self, is_mirrored: bool) -> None:
        system = self._channels.mac.system
        self._slots_to_reminder -= 1
        if self._cell is not None and (
            self._slots_to_reminder < 0 or system is not self._announced_system
        ):
            event = sync.cell_event(self._cell)
            event.update(system)
            event["inverted"] = is_mirrored
            self._emit_for_burst(event)
            self._announced_system, self._slots_to_reminder = system, _REMINDER_SLOTS

    def _lose_cell(self) -> None:
        self._cell = self._rival_cell = None
        self._early_bursts.clear()

    def _now_ms(self) -> int:
        return self._burst_sample * 1000 // RATE_HZ

    def _emit_all(self, events: "Sequence[Event]") -> None:
        for event in events:
            self._emit_for_burst(event)

    def _emit_for_burst(self, event: "Event") -> None:
        if event["type"] == "message":
            self._busy_slots = _PASSES_A_MESSAGE
            kernels.tetra_allow(self._state, max(self._options["passes"] - 1, 0))
        self._emit(event, self._burst_sample)

    def _summary(self) -> "Event":
        channels = self._channels
        encrypted_in_direct_mode = self._direct.encrypted_pdus if self._direct else 0
        return {
            "type": "summary",
            "blocks_ok": self._blocks.good,
            "blocks_failed": self._blocks.failed,
            "traffic_slots": channels.traffic_slots,
            "encrypted_pdus": channels.mac.encrypted_pdus + encrypted_in_direct_mode,
            "rejected_pdus": channels.mac.rejected_pdus,
        }


def open_receiver(source: str, rate_hz: int, options: "Options") -> TetraReceiver:
    return TetraReceiver(source, rate_hz, options)
