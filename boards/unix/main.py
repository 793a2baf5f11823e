"""MicroPython's Unix port as a board: it serves the link on standard input and output."""

from pagetra_firmware.link.server import Server
from pagetra_firmware.link.stdio import StdioPort
from pagetra_firmware.service import DecodingService

server = Server(StdioPort(), "unix", max_payload_bytes=16384)
server.commands.update(DecodingService().commands())
server.serve_forever()
