"""What a Raspberry Pi Pico runs at power-up: it serves the link on USB."""

from pagetra_firmware.link.server import Server
from pagetra_firmware.link.stdio import StdioPort
from pagetra_firmware.service import DecodingService

server = Server(StdioPort(), "pico")
server.commands.update(DecodingService().commands())
server.serve_forever()
