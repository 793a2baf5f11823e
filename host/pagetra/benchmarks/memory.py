"""The most memory that an emulated board ever uses, from power-up through programming to traffic.

Its memory is painted first, and what is still painted at the end was never used. So the figure
counts garbage and the holes between objects, as well as all that was ever live.
"""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pagetra.benchmarks import pin_traffic
from pagetra.benchmarks.figure import Figure
from pagetra.benchmarks.listening import listen
from pagetra.boards import emulators
from pagetra.boards.client import Client
from pagetra.boards.emulators.setup import Setup
from pagetra.errors import InputError, PagetraError
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ

NAMES = ("memory.pager", "memory.monitor", "memory.flex")

_HOUR_S = 3600
_PICO_S = 30  # Its emulator is several times slower than the chip.
_LAST_PAGE_DELAY_S = 2


def memory_figure(
    board_name: str, name: str, seconds: float | None = None, seed: int = 1
) -> Figure:
    """Raises PagetraError unless every page arrives whole, and no other."""
    if board_name not in emulators.NAMES:
        raise InputError(f"{name} needs an emulated board: {', '.join(emulators.NAMES)}")
    is_pager, is_flex = name == "memory.pager", name == "memory.flex"
    has_sx1262 = board_name == "esp32s3-emu"
    settings = {
        "front_end": "sx1262" if has_sx1262 else "sx127x",
        "pager": is_pager,
        "rics": pin_traffic.OWN_RICS,
    }
    bauds = [pin_traffic.PAGER_BAUD] if is_pager or has_sx1262 else []
    settings |= {"mode": "flex"} if is_flex else {"bauds": bauds}
    rng = np.random.default_rng(seed)
    traffic = (
        pin_traffic.flex_traffic(rng, has_sx1262)
        if is_flex
        else pin_traffic.pocsag_traffic(rng, is_pager, has_sx1262)
    )
    seconds = seconds or (_HOUR_S if board_name in emulators.ESP32S else _PICO_S)
    ticks, texts = pin_traffic.take(traffic, seconds)
    duration_s = 8 * len(ticks) / TICK_RATE_HZ
    with TemporaryDirectory() as folder:
        replay = Path(folder, "air")
        replay.write_bytes(ticks)
        setup = Setup(Path(folder), replay, bundle_suffix="-flex" * is_flex, seed=seed)
        with emulators.start_emulator(board_name, setup) as board:
            client = Client(board)
            client.request("settings", changes=settings)
            heard = list(listen(client, duration_s + _LAST_PAGE_DELAY_S))
            status = client.request("status")
            # The new receiver may not fit the hole that the old one leaves.
            client.request("settings", changes={"trim_hz": 1})
            log = client.request("log", after=0)
            total_bytes, never_used_bytes = board.memory_bytes()
    pages = [event for event in heard if event["type"] == "page"]
    whole = Counter(page["text"] for page in pages if not page["damaged"])
    is_logged = "payload" in log and "problem" not in log
    if whole != Counter(texts) or len(pages) > len(texts) or not is_logged:
        raise PagetraError(
            f"{name}: the board gave {len(pages)} pages for {len(texts)}, of which "
            f"{(whole & Counter(texts)).total()} were right, with {status['overruns']} overruns; "
            f"{log.get('problem', 'run `pagetra selftest`')}"
        )
    note = (
        f"{never_used_bytes / 1000:.1f} kB of {total_bytes / 1000:.1f} never used "
        f"in {duration_s:.0f} s, with all {len(texts)} pages, {status['overruns']} overruns "
        f"and {status['shed_records']} log records shed"
    )
    used_kb = (total_bytes - never_used_bytes) / 1000
    return Figure(name, round(used_kb, 1), "kB", note=note, available=total_bytes / 1000)
