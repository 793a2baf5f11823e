"""A Pico's memory policy, which also keeps the ring that DMA fills."""

import gc

import uctypes  # type: ignore[import-not-found]

from pagetra_firmware.system.memory import MemoryPolicy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SPACER_BYTES = 128
_HEADER_BYTES = 64  # of the objects that may come between a spacer and the ring
_SLACK_BYTES = 256
_MIN_RING_BYTES = 4096
_TIGHT_BYTES = 80_000
_MIN_STREAMING_BYTES = 50_000


class PicoMemory(MemoryPolicy):
    """DMA wraps by masking its address, so the ring starts at a multiple of its length.

    With `pin_ring_bytes`, the ring has that length until an audio or I/Q front end is chosen.
    """

    def __init__(
        self,
        ring_bytes: int,
        garbage_bytes: int = -1,
        page_words: "int | None" = None,
        pin_ring_bytes: int = 0,
    ) -> None:
        super().__init__(garbage_bytes, page_words)
        self._full_ring_bytes, self._ring_bytes = ring_bytes, pin_ring_bytes or ring_bytes
        self._is_roomy = garbage_bytes < 0
        self._ring_memory: bytearray | None = self._allocate_ring()  # before the heap fragments

    def take_ring(self, is_pin: bool = False) -> memoryview:
        """The ring, halved as often as it takes to fit the heap."""
        if not is_pin and self._ring_bytes < self._full_ring_bytes:
            self._ring_memory, self._ring_bytes = None, self._full_ring_bytes
        while not (memory := self._ring_memory):
            try:
                self._ring_memory = self._allocate_ring()
            except MemoryError:
                if self._ring_bytes <= _MIN_RING_BYTES:
                    raise
                self._ring_bytes //= 2
        return memoryview(memory)[self._gap_bytes(memory) :][: self._ring_bytes]

    def free_capture(self) -> None:
        self._ring_memory = None

    def keep_headroom(self, is_on_air: bool) -> None:
        """On air or in a tight heap, collect before garbage fills two thirds of what is free.

        Long-lived objects land wherever garbage has reached, so this keeps a third unfragmented.
        """
        if not self._is_roomy:
            return
        collector: Any = gc
        gc.collect()
        if not is_on_air and collector.mem_free() < _MIN_STREAMING_BYTES:
            self.free_capture()
            gc.collect()
        free_bytes = collector.mem_free()
        self._set_limit(free_bytes * 2 // 3 if is_on_air or free_bytes < _TIGHT_BYTES else -1)

    def _gap_bytes(self, memory: bytearray) -> int:
        return int(-uctypes.addressof(memory) % self._ring_bytes)

    def _allocate_ring(self) -> bytearray:
        """Small spacers fill the heap from its start, up to a place where the ring may begin.

        Trying the ring itself would be quicker, but a stale pointer can keep each try alive.
        """
        spacers: object = None  # a chain, since a list would take large steps as it grew
        gc.collect()
        while True:
            spacer = bytearray(_SPACER_BYTES)
            spacers = (spacers, spacer)
            if _HEADER_BYTES <= self._gap_bytes(spacer) - _SPACER_BYTES <= _SLACK_BYTES:
                memory = bytearray(self._ring_bytes + _SLACK_BYTES)
                if self._gap_bytes(memory) <= _SLACK_BYTES:
                    return memory
                del memory  # That free stretch was too short for it.
                gc.collect()
