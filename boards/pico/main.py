"""What a Pico with stock MicroPython runs at power-up."""

from pagetra_firmware.system import heap

heap.keep_compact(garbage_bytes=12288)

from board import assemble  # noqa: E402

from pagetra_firmware.application import run  # noqa: E402
from pagetra_firmware.link.stdio import StdioPort  # noqa: E402

hardware = assemble(StdioPort(), max_payload_bytes=2048)
hardware.receiver_limits = heap.SMALL_HEAP_LIMITS
run(hardware)
