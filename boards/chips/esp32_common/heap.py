"""Has the heap grow before the board goes on air, if it would otherwise soon be nearly full.

MicroPython adds to it only once a collection has failed to make room. Just short of that,
collections follow each other closely, and together they outlast the capture.
"""

import gc

import esp32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# For the log's batch, a FLEX frame's pages, and the garbage between two collections.
_NEEDED_BYTES = 28_000
_MIN_ADDITION_BYTES = 12_000  # A C3 has about 16 kB to add. Smaller regions are left to ESP-IDF.
_STEP_BYTES = 512

_anchor = [b""]  # lies in the new heap area, which MicroPython would free if it were empty


def grow_heap() -> None:
    collector: Any = gc
    collector.collect()
    addition_bytes = _largest_block_bytes()
    # What MicroPython calls free includes the block that it could add.
    free_bytes = collector.mem_free() - addition_bytes
    if addition_bytes < _MIN_ADDITION_BYTES or free_bytes > _NEEDED_BYTES:
        return
    chain: object = None
    for _ in range(free_bytes // _STEP_BYTES + 1):
        _anchor[0] = bytes(_STEP_BYTES)
        chain = chain, _anchor[0]
        if _largest_block_bytes() < addition_bytes:
            break


def _largest_block_bytes() -> int:
    system: Any = esp32
    largest: int = max([region[2] for region in system.idf_heap_info(system.HEAP_DATA)])
    return largest
