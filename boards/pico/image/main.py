"""What the Pico image runs at power-up."""

import sys

# Files from an earlier `deploy` must not replace frozen modules, and looking for them is slow.
search_path, sys.path = sys.path, [".frozen"]
try:
    from board import assemble
    from usb_port import MAX_PAYLOAD_BYTES, UsbPort

    from pagetra_firmware.application import run

    run(assemble(UsbPort(), max_payload_bytes=MAX_PAYLOAD_BYTES))
finally:
    sys.path = search_path
