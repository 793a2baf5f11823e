"""What a Pico with stock MicroPython runs at power-up."""

from gc import mem_free  # type: ignore[attr-defined]

from pagetra_firmware.system import heap

# Frequent collections and short frames cost time, which only a Pico W's smaller heap is worth.
is_pico_w = mem_free() <= 215_000
heap.keep_compact(garbage_bytes=6144 if is_pico_w else 12288)

from board import assemble  # noqa: E402

from pagetra_firmware.application import run  # noqa: E402
from pagetra_firmware.link.stdio import StdioPort  # noqa: E402

hardware = assemble(StdioPort(), max_payload_bytes=1024 if is_pico_w else 2048)
hardware.receiver_limits = heap.SMALL_HEAP_LIMITS
run(hardware)
