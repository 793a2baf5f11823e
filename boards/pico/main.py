"""What a Pico with stock MicroPython runs at power-up."""

from gc import mem_free  # type: ignore[attr-defined]

from pagetra_firmware.system import heap

# Collecting more often costs time, which only a Pico W's smaller heap makes worth while.
heap.keep_compact(garbage_bytes=12288 if mem_free() > 215_000 else 6144)

from board import assemble  # noqa: E402

from pagetra_firmware.application import run  # noqa: E402
from pagetra_firmware.link.stdio import StdioPort  # noqa: E402

hardware = assemble(StdioPort(), max_payload_bytes=2048)
hardware.receiver_limits = heap.SMALL_HEAP_LIMITS
run(hardware)
