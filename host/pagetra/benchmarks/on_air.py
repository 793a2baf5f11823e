"""How busy an emulated Pico is on air, with all that it then does.

That is capture, resampling, decoding, the display, events to a host, and a log that is full
already. Busy is all the time in which the processor does not sleep, flash erases included.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pagetra.benchmarks.air_signals import AIR_SIGNALS, SX1255_CLOCK_HZ, AirSignal
from pagetra.benchmarks.figure import Figure
from pagetra.benchmarks.listening import listen
from pagetra.boards import emulators
from pagetra.boards.client import Client
from pagetra.boards.emulators.setup import Setup
from pagetra.errors import InputError, PagetraError
from pagetra_firmware.log.records import encode_record
from pagetra_firmware.log.ring import FILE_BYTES, MAX_FILES

NAMES = tuple(AIR_SIGNALS)
USUAL_NAMES = NAMES[:4]
_LAST_EVENT_DELAY_S = 0.5


def air_figures(board_name: str, name: str) -> Iterator[Figure]:
    if board_name not in emulators.PICOS:
        raise InputError(f"{name} needs an emulated Pico; give --board rp2040-emu")
    yield from measure(board_name, name, AIR_SIGNALS[name](np.random.default_rng(1)))


def measure(board_name: str, name: str, signal: AirSignal) -> Iterator[Figure]:
    from pagetra.boards.emulators.pico import start_pico  # late, for it needs rp2040py

    with TemporaryDirectory() as folder:
        replay = Path(folder, "air")
        replay.write_bytes(signal.replay)
        _fill_log(Path(folder, "pagetra.log"))
        setup = Setup(Path(folder), replay, sx1255_clock_hz=SX1255_CLOCK_HZ)
        with start_pico(board_name, setup) as pico:
            client = Client(pico)
            client.request("settings", changes=signal.settings)
            start_s, asleep_ns = client.now_s(), pico.asleep_ns
            heard = list(listen(client, signal.duration_s))
            busy = 1 - (pico.asleep_ns - asleep_ns) / 1e9 / (client.now_s() - start_s)
            heard += listen(client, _LAST_EVENT_DELAY_S)
            status, clock_hz = client.request("status"), pico.mcu.clk_sys
    texts = [event["text"] for event in heard if event.get("text") and not event.get("damaged")]
    is_right = set(texts) <= set(signal.texts) and "log_problem" not in status
    if not is_right or len(texts) < signal.least_share * len(signal.texts):
        raise PagetraError(
            f"{name}: the board gave {len(texts)} messages of {len(signal.texts)}, "
            f"with {status['overruns']} overruns; "
            f"{status.get('log_problem', 'run `pagetra selftest`')}"
        )
    note = f"{clock_hz // 1_000_000} MHz, {len(texts)} messages of {len(signal.texts)}"
    yield Figure(name, round(busy, 3), "of one core", note=note)
    yield Figure(name.replace("air", "overruns", 1), status["overruns"], "overruns")
    yield Figure(name.replace("air", "shed", 1), status["shed_records"], "log records")


def _fill_log(folder: Path) -> None:
    """A full log costs the most: files must make way, and free blocks take long to find."""
    folder.mkdir()
    old = {"type": "page", "protocol": "pocsag", "ric": 8, "text": 200 * "."}
    records_a_file = FILE_BYTES // len(encode_record(1, old))
    for before in range(0, MAX_FILES * records_a_file, records_a_file):
        records = (encode_record(before + 1 + at, old) for at in range(records_a_file))
        (folder / f"{before}.records").write_bytes(b"".join(records))
