"""Capture through a ring that DMA fills, also during garbage collection and flash writes.

Section numbers are those of the RP2040 data sheet.
"""

import gc
from array import array
from time import sleep_ms, sleep_us, ticks_diff, ticks_us  # type: ignore[attr-defined]

import machine
import rp2
import uctypes  # type: ignore[import-not-found]

from pagetra_firmware.protocols import INSTALLED
from pagetra_firmware.streaming import SAMPLE_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Sampler(Protocol):
        """A peripheral that puts items into a FIFO at a steady pace."""

        source: str
        rate_hz: int
        items_a_second: int
        item_bytes: int
        grains_a_second: int  # Reads come in whole grains, so that their views can be made once.
        fifo_address: int
        data_request: int

        def start(self) -> None: ...

        def stop(self) -> None: ...

        def copy(self, ring: memoryview, first_item: int, samples: memoryview) -> None:
            """Fill `samples` from the ring, in the form that a receiver takes."""


# Only the image, which has every mode, has the memory for the longest ring that DMA can wrap.
_RING_ADDRESS_BITS = 15 if "tetra" in INSTALLED else 14
RING_BYTES = 1 << _RING_ADDRESS_BITS
_ALIGNING_TRIES = 12
_SLACK_BYTES = 256
# A second channel starts the first again after each lap, so the count left tells the position.
_LAP_ITEMS = 1 << 24
_CHANNELS_ADDRESS = 0x50000000
_CHANNEL_BYTES = 0x40
_AL1_TRANS_COUNT_TRIG = 0x1C

_MAX_READ_MS = 27 * RING_BYTES >> 14
_ROUGH_WAIT_MS = 20  # A wait this long is for a block of samples, and need not end on time.
_SHORTEST_DEEP_SLEEP_US = 10_000
_WAKING_US = 2000  # allowed for the PLL to start again


class DmaCapture:
    """`may_stop_clocks()` says whether a doze may halt everything but the timer."""

    def __init__(self, sampler: "Sampler", may_stop_clocks: "Callable[[], bool]") -> None:
        self.source, self.rate_hz, self.overruns = sampler.source, sampler.rate_hz, 0
        self.latency_us = 1_000_000 // sampler.grains_a_second
        self._sampler, self._may_stop_clocks = sampler, may_stop_clocks
        self._ring = _take_ring()
        # The margin is what may arrive while a read is being copied.
        self._capacity_items = RING_BYTES // sampler.item_bytes * 15 // 16
        self._grain_samples = self.rate_hz // sampler.grains_a_second
        self._max_grains = sampler.grains_a_second * _MAX_READ_MS // 1000

    def start(self) -> None:
        sampler = self._sampler
        self._grain_items = sampler.items_a_second // sampler.grains_a_second
        self._items_a_10_ms = sampler.items_a_second // 100
        self._make_buffers(self._grain_samples * SAMPLE_BITS[self.source] // 8)
        self._next_item = self._missed_items = self._spare_item_parts = 0
        self._lap_items = array("I", [_LAP_ITEMS])

        self._filler, self._restarter = rp2.DMA(), rp2.DMA()
        self._restarter.config(
            read=self._lap_items,
            write=_CHANNELS_ADDRESS
            + _CHANNEL_BYTES * self._filler.channel
            + _AL1_TRANS_COUNT_TRIG,
            count=1,
            ctrl=self._restarter.pack_ctrl(inc_read=False, inc_write=False),
        )
        control = self._filler.pack_ctrl(
            size=sampler.item_bytes // 2,
            inc_read=False,
            ring_sel=True,
            ring_size=_RING_ADDRESS_BITS,
            treq_sel=sampler.data_request,
            chain_to=self._restarter.channel,
        )
        self._filler.config(
            read=sampler.fifo_address,
            write=self._ring,
            count=_LAP_ITEMS,
            ctrl=control,
            trigger=True,
        )
        sampler.start()  # Last, or its FIFO would overflow and channels could change places.

    def stop(self) -> None:
        self._sampler.stop()
        for channel in (self._filler, self._restarter):
            channel.ctrl = 0  # or aborting one might start the other (erratum RP2040-E13)
            channel.active(False)
            channel.close()

    def wait(self, sample_count: int) -> None:
        remaining_us = self._time_until_us(sample_count)
        if 1000 * sample_count < _ROUGH_WAIT_MS * self.rate_hz:
            sleep_us(remaining_us)  # which spins through the last millisecond
        elif remaining_us >= 1000:
            sleep_ms(remaining_us // 1000)

    def room_ms(self) -> int:
        return 10 * (self._capacity_items - self._unread_items()) // self._items_a_10_ms

    def doze(self, sample_count: int) -> None:
        remaining_us = self._time_until_us(sample_count)
        if remaining_us >= _SHORTEST_DEEP_SLEEP_US and self._may_stop_clocks():
            self._sleep_deeply((remaining_us - _WAKING_US) // 1000)
        else:
            sleep_us(remaining_us)
            self._drop(min(self._unread_items(), self._items_in(sample_count)))

    def take_missed(self) -> int:
        if self._unread_items() > self._capacity_items:
            self.overruns += 1
            self._drop(self._unread_items())
        grains = self._missed_items // self._grain_items
        # The odd items are read again instead, which keeps the count of samples exact.
        self._next_item -= self._missed_items % self._grain_items
        self._missed_items = 0
        return grains * self._grain_samples

    def read(self) -> memoryview:
        grains = min(self._unread_items() // self._grain_items, self._max_grains)
        return self._copy(grains, self._views[grains])

    def _make_buffers(self, grain_bytes: int) -> None:
        samples = memoryview(bytearray(self._max_grains * grain_bytes))
        self._views = [samples[: count * grain_bytes] for count in range(self._max_grains + 1)]

    def _copy(self, grains: int, samples: memoryview) -> memoryview:
        self._sampler.copy(self._ring, self._next_item, samples)
        self._next_item = (self._next_item + grains * self._grain_items) % _LAP_ITEMS
        return samples

    def _unread_items(self) -> int:
        count_left: int = self._filler.count
        return (-count_left - self._next_item) % _LAP_ITEMS

    def _drop(self, item_count: int) -> None:
        self._next_item = (self._next_item + item_count) % _LAP_ITEMS
        self._missed_items += item_count

    def _items_in(self, sample_count: int) -> int:
        grains = (sample_count + self._grain_samples - 1) // self._grain_samples
        return grains * self._grain_items

    def _time_until_us(self, sample_count: int) -> int:
        lacking_items = self._items_in(sample_count) - self._unread_items()
        return min(max(lacking_items, 0), 100_000) * 10_000 // self._items_a_10_ms + 1

    def _sleep_deeply(self, duration_ms: int) -> None:
        """The sampler halts with the clocks, so the timer has to say how much it missed."""
        start_us = self._await_item()
        self._drop(self._unread_items())
        missed_before = self._missed_items
        machine.lightsleep(duration_ms)
        slept_us = ticks_diff(self._await_item(), start_us)
        self._drop(self._unread_items())
        parts = self._spare_item_parts + slept_us * self._items_a_10_ms
        self._missed_items = missed_before + parts // 10_000
        self._spare_item_parts = parts % 10_000

    def _await_item(self) -> int:
        """The time at which the next item arrives."""
        filler = self._filler
        count_left = filler.count
        while filler.count == count_left:
            pass
        return int(ticks_us())


def _gap_to_alignment(memory: bytearray) -> int:
    """DMA wraps by masking its address (2.5.1.3), so the ring starts at a multiple of its size."""
    return int(-uctypes.addressof(memory) % RING_BYTES)


def _make_ring_memory() -> bytearray:
    """Spacers push it along the heap until it is aligned. Twice the size is the last resort."""
    spacers = []
    gc.collect()
    for _ in range(_ALIGNING_TRIES):
        memory = bytearray(RING_BYTES + _SLACK_BYTES)
        gap_bytes = _gap_to_alignment(memory)
        if gap_bytes <= _SLACK_BYTES:
            return memory
        del memory
        gc.collect()
        spacers.append(bytearray(gap_bytes - _SLACK_BYTES // 2))
    return bytearray(2 * RING_BYTES)


def _take_ring() -> memoryview:
    global _ring_memory
    _ring_memory = _ring_memory or _make_ring_memory()
    return memoryview(_ring_memory)[_gap_to_alignment(_ring_memory) :][:RING_BYTES]


def free_ring() -> None:
    """Only off air, and only in need: there may never again be an aligned stretch for it."""
    global _ring_memory
    _ring_memory = None


# Made while the heap is still in one piece.
_ring_memory: "bytearray | None" = _make_ring_memory()
