"""DMR: bursts in, calls and clear messages out."""

# A Pico's stack holds about six nested imports, so the chain is loaded from its far end.
from pagetra_firmware import charsets  # noqa: F401
from pagetra_firmware.dmr import datagrams, link  # noqa: F401
