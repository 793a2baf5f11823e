"""What the Pico image runs at power-up."""

import sys

# Files from an earlier `deploy` must not replace frozen modules, and looking for them is slow.
search_path, sys.path = sys.path, [".frozen"]
try:
    from image_board import assemble_image

    from pagetra_firmware.application import run

    run(assemble_image())
finally:
    sys.path = search_path
