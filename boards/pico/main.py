"""What a Pico with stock MicroPython runs at power-up."""

from board import assemble

from pagetra_firmware.application import run
from pagetra_firmware.link.stdio import StdioPort

run(assemble(StdioPort(), max_payload_bytes=2048))
