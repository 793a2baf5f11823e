"""The TETRA V+D downlink: bursts in, cells and clear messages out."""

# A Pico's stack holds about six nested imports, so the chain is loaded from its far end.
from pagetra_firmware import charsets  # noqa: F401
from pagetra_firmware.tetra import cmce, mac  # noqa: F401
