"""QEMU's RISC-V machine as a board: it serves the link on its UART."""

from pagetra_firmware.link.server import Server
from pagetra_firmware.link.stdio import StdioPort
from pagetra_firmware.service import DecodingService

server = Server(StdioPort(), "rv32")
server.commands.update(DecodingService().commands())
server.serve_forever()
