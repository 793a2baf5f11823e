"""The firmware under MicroPython, with about as much free heap as a Pico has."""

from contextlib import contextmanager

from pagetra.boards.artefacts import find_board_script
from pagetra.boards.child import start_child

# A Pico's heap, and room for the application's code, which its image keeps in flash.
HEAP_BYTES = 235_000 + 80_000

# The Unix board, with a Pico's frames in place of its own large ones.
_MAIN = """
import sys
from pagetra_firmware import application
run = application.run
def run_small(hardware):
    hardware.max_payload_bytes = 2048
    run(hardware)
application.run = run_small
exec(open(sys.argv[1]).read(), {})
"""


@contextmanager
def small_board(require_firmware, folder):
    """Gives its transport."""
    program, script = require_firmware("unix/micropython"), find_board_script("unix/main.py")
    command = [str(program), "-X", f"heapsize={HEAP_BYTES}", "-c", _MAIN, str(script)]
    environment = {"MICROPYPATH": str(require_firmware("mpy")), "PAGETRA_SETTINGS": str(folder)}
    with start_child("unix", command, environment, blocking=False) as transport:
        yield transport
