"""Times the kernels and the receivers on a board, for `pagetra bench`. Needs MicroPython."""

import gc
import time
from binascii import crc32

import pagetra_kernels as kernels
from pagetra_firmware.codes import CODES
from pagetra_firmware.link.server import argument
from pagetra_firmware.protocols import check_installed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from pagetra_firmware.link.frames import Message
    from pagetra_firmware.protocols import Receiver

_MAX_REPEATS = 64
_clock: "Any" = time
_heap: "Any" = gc


def _microseconds(work: "Callable[[], object]", repeats: int = 1) -> int:
    start = _clock.ticks_us()
    for _ in range(repeats):
        work()
    return int(_clock.ticks_diff(_clock.ticks_us(), start))


def _clock_hz() -> int | None:
    try:
        import machine

        return int(machine.freq())
    except (ImportError, AttributeError):
        return None


def _repeats(request: "Message") -> int:
    return max(1, min(argument(request, "repeats", int), _MAX_REPEATS))


def time_code(request: "Message") -> "Message":
    """Runs a code's kernel on the payload. `check` is the CRC-32 of what it decoded."""
    code, k, soft = argument(request, "code", str), argument(request, "k", int), request["payload"]
    check_installed(CODES.get(code, ""))
    repeats, bits = _repeats(request), bytearray((k + 7) // 8)
    gc.collect()
    if code == "bch":
        bits = bytearray(soft)
        elapsed_us = _microseconds(lambda: kernels.bch_correct(bits))
    elif code == "viterbi":
        decisions = bytearray(2 * (k + 4))
        elapsed_us = _microseconds(
            lambda: kernels.viterbi_decode(soft, 0, decisions, bits), repeats
        )
    elif code == "turbo":
        state = kernels.turbo_open(k, 64, 0, 0, 6)
        kernels.turbo_load(state, soft, k, 0)
        elapsed_us = _microseconds(lambda: kernels.turbo_iterate(state, 23, 96), repeats)
        kernels.turbo_decide(state, bits)
    elif code == "trellis":
        state, payload = kernels.dmr_coder_open(), bytearray(36)
        elapsed_us = _microseconds(
            lambda: kernels.trellis_decode(state, soft, 0, payload), repeats
        )
        bits = payload[: len(bits)]
    else:
        raise ValueError(f"unknown code {code}")
    elapsed_us -= _microseconds(lambda: None, repeats)  # Python's loop is not the kernel's
    return {"elapsed_us": elapsed_us, "clock_hz": _clock_hz(), "check": crc32(bits)}


def time_receiver(receiver: "Receiver", request: "Message") -> "Message":
    """Feeds the payload again and again, in blocks as on air, and then collects the garbage."""
    samples, size = memoryview(request["payload"]), max(4, argument(request, "block_bytes", int))
    blocks = [samples[start : start + size] for start in range(0, len(samples), size)]
    elapsed_us = longest_us = texts = 0
    last_text = None
    gc.collect()
    for block in blocks * _repeats(request):
        start = _clock.ticks_us()
        events = receiver.feed(block)
        block_us = _clock.ticks_diff(_clock.ticks_us(), start)
        elapsed_us, longest_us = elapsed_us + block_us, max(longest_us, block_us)
        for event in events:
            if "text" in event and not event.get("damaged"):
                texts, last_text = texts + 1, event["text"]
    collection_us = _microseconds(gc.collect)
    return {
        "elapsed_us": elapsed_us + collection_us,
        "longest_us": longest_us + collection_us,
        "collection_us": collection_us,
        "heap_bytes": _heap.mem_alloc() - len(samples),
        "texts": texts,
        "last_text": last_text,
    }
