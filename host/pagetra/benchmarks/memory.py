"""The most memory that an emulated board ever uses, from power-up through programming to traffic.

Its memory is painted first, and what is still painted at the end was never used. So the figure
counts garbage and the holes between objects, as well as all that was ever live.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pagetra.benchmarks.figure import Figure
from pagetra.benchmarks.listening import listen
from pagetra.boards import emulators
from pagetra.boards.client import Client
from pagetra.boards.emulators.setup import Setup
from pagetra.errors import InputError, PagetraError
from pagetra.modes.flex import words as flex
from pagetra.modes.flex.encoding import Schedule
from pagetra.modes.flex.frames import SPEEDS, frequency_hz
from pagetra.modes.pocsag.transmitter import Page, batch_words, levels, transmission_bits
from pagetra_firmware.flex.options import HIGHEST_CAPCODE
from pagetra_firmware.pocsag.options import BAUDS
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ
from pagetra_firmware.settings.values import MAX_RICS

NAMES = ("memory.pager", "memory.monitor", "memory.flex")

_OWN_RICS = list(range(1_234_560, 1_234_560 + 8 * MAX_RICS, 8))
_HOUR_S = 3600
_PICO_S = 120  # Its emulator is slower than the chip.
_LONGEST_CHARACTERS = 565
_LEAST_SHARE = 0.99  # of the pages; an ESP32 can fall behind while it deals with a long one
_LAST_PAGE_DELAY_S = 1


def memory_figure(
    board_name: str, name: str, seconds: float | None = None, programs_again: bool = True
) -> Figure:
    if board_name not in emulators.NAMES:
        raise InputError(f"{name} needs an emulated board: {', '.join(emulators.NAMES)}")
    seconds = seconds or (_PICO_S if board_name in emulators.PICOS else _HOUR_S)
    is_pager = name == "memory.pager"
    settings = {"front_end": "sx127x", "pager": is_pager, "rics": _OWN_RICS}
    is_flex = name == "memory.flex"
    settings |= {"mode": "flex"} if is_flex else {}
    air = _flex_transmissions(seconds) if is_flex else _transmissions(is_pager, seconds)
    with TemporaryDirectory() as folder:
        replay, texts = Path(folder, "air"), []
        with replay.open("wb") as file:
            for ticks, pages in air:
                file.write(ticks)
                texts += [page.text for page in pages if not is_pager or page.ric in _OWN_RICS]
        setup = Setup(Path(folder), replay, bundle_suffix="-flex" * is_flex)
        with emulators.start_emulator(board_name, setup) as board:
            client = Client(board)
            client.request("settings", changes=settings | {"bauds": [2400] * is_pager})
            duration_s = 8 * replay.stat().st_size / TICK_RATE_HZ
            heard = list(listen(client, duration_s + _LAST_PAGE_DELAY_S))
            if programs_again:  # The new receiver may not fit the hole that the old one leaves.
                client.request("settings", changes={"trim_hz": 1})
            log = client.request("log", after=0)
            total_bytes, never_used_bytes = board.memory_bytes()
    whole = [event["text"] for event in heard if event["type"] == "page" and not event["damaged"]]
    is_right = set(whole) <= set(texts) and len(whole) >= _LEAST_SHARE * len(texts)
    if not is_right or "problem" in log or not log.get("payload"):
        raise PagetraError(
            f"{name}: the board gave {len(whole)} pages of {len(texts)}; "
            f"{log.get('problem', 'run `pagetra selftest`')}"
        )
    note = (
        f"{never_used_bytes / 1000:.1f} kB of {total_bytes / 1000:.1f} never used "
        f"in {duration_s:.0f} s, with {len(whole)} pages of {len(texts)}"
    )
    used_kb = (total_bytes - never_used_bytes) / 1000
    return Figure(name, round(used_kb, 1), "kB", note=note, available=total_bytes / 1000)


def _flex_transmissions(seconds: float) -> Iterator[tuple[bytes, list[Page]]]:
    """A pause, and a few frames in either two-level mode, with fragments and groups."""
    rng, elapsed_s = np.random.default_rng(1), 0.0
    while elapsed_s < seconds:
        schedule = Schedule(SPEEDS[str(rng.choice(["1600/2", "3200/2"]))])
        lengths = rng.integers(1, 80, rng.integers(1, 13)).tolist()
        lengths += [_LONGEST_CHARACTERS] * (not elapsed_s or rng.random() < 0.05)
        pages = []
        for number, length in enumerate(lengths):
            capcodes = rng.integers(3_000_000, HIGHEST_CAPCODE, 5).tolist()
            capcode = capcodes[0] if number % 8 else schedule.open_group(capcodes, number)
            pages.append(Page(capcode, _letters(rng, length)))
            schedule.add(flex.alpha(capcode, pages[-1].text))
        is_high = frequency_hz(schedule.levels(), TICK_RATE_HZ) > 0
        pause = rng.random(int(rng.integers(1, 4)) * 144_000) < 0.5  # whole frames
        elapsed_s += (len(pause) + len(is_high)) / TICK_RATE_HZ
        yield np.packbits(np.concatenate([pause, is_high])).tobytes(), pages


def _letters(rng: np.random.Generator, length: int) -> str:
    return rng.integers(ord(" "), ord("z"), length, np.uint8).tobytes().decode()


def _transmissions(is_pager: bool, seconds: float) -> Iterator[tuple[bytes, list[Page]]]:
    """A pause, and up to twelve pages. The first is the longest that a small board takes."""
    rng = np.random.default_rng(1)
    elapsed_s, baud, pause_s = 0.0, BAUDS[-1], 0.3
    lengths = [_LONGEST_CHARACTERS, 20]
    while True:
        rics = [_OWN_RICS[0], *rng.choice([*_OWN_RICS, *range(8, 40)], len(lengths) - 1).tolist()]
        pages = [Page(ric, _letters(rng, one)) for ric, one in zip(rics, lengths, strict=True)]
        is_high = levels(transmission_bits(batch_words(pages)), baud, TICK_RATE_HZ) > 0
        ticks = np.concatenate([rng.random(int(pause_s * TICK_RATE_HZ)) < 0.5, is_high])
        elapsed_s += len(ticks) / TICK_RATE_HZ
        yield np.packbits(ticks).tobytes(), pages
        if elapsed_s >= seconds:
            return
        is_long = rng.random() < 0.05
        lengths = (
            [_LONGEST_CHARACTERS] if is_long else rng.integers(1, 80, rng.integers(1, 13)).tolist()
        )
        baud, pause_s = BAUDS[-1] if is_pager else int(rng.choice(BAUDS)), rng.uniform(4, 10)
