"""The log under MicroPython's Unix port, on a real littlefs laid out as a Pico's is."""

import json
from pathlib import Path

import numpy as np
import pytest

from pagetra.modes.pocsag.transmitter import Page, batch_words, transmission_bits
from pagetra_firmware.log.records import NUMBERS_A_BOOT
from pagetra_firmware.log.ring import FILE_BYTES, MAX_FILES
from support.logs import SAFE_WITHIN_MS

# What the image leaves. Here the bytecode and wider pointers take of it too.
PICO_HEAP_BYTES = 235_000


@pytest.fixture
def run_script(run_micropython):
    def run(name, *arguments, heap_bytes=8_000_000):
        script = Path(__file__).with_name(name)
        return json.loads(run_micropython("-X", f"heapsize={heap_bytes}", script, *arguments))

    return run


def test_a_power_cut_at_any_write_loses_nothing_acknowledged(run_script):
    result = run_script("littlefs_trials.py", "power_cuts")
    assert result["cuts"] > 1000
    assert result["dropped"] > 2 * NUMBERS_A_BOOT  # so the ring went round meanwhile


def test_a_busy_channel_is_batched_and_written_an_erase_at_a_time(run_script):
    result = run_script("littlefs_trials.py", "wear")
    assert result["slowest_ms"] <= SAFE_WITHIN_MS
    assert result["erases_an_hour"] < 1300
    steps = result["erases_a_step"]
    assert steps["1"] > 0.99 * sum(steps.values())  # littlefs now and then moves a folder
    assert (MAX_FILES - 1) * FILE_BYTES < result["records"] * 200 < 1.1 * MAX_FILES * FILE_BYTES


def test_a_small_flash_drops_the_oldest_and_a_full_one_gives_a_notice(run_script):
    result = run_script("littlefs_trials.py", "full")
    kept = [int(text) for text in result["alone"]["kept"]]
    assert kept == list(range(1000 - len(kept), 1000))
    assert 100 < len(kept) < 1000
    assert result["alone"]["notices"] == []
    assert set(result["notices"]) == {
        "the board's flash is too full to log; remove other files from it"
    }
    assert result["newest"] == "room again"


def test_broken_flash_gives_one_notice_and_records_wait_for_it(run_script):
    result = run_script("littlefs_trials.py", "broken")
    assert len(result["notices"]) == 1
    assert "cannot log to its flash" in result["notices"][0]
    assert (result["texts"], result["problem"]) == (["before", "during"], None)


def hours_on_air(run_script, tmp_path, hours):
    pages = [Page(1234560 + frame, f"Unit {frame} to the station") for frame in (0, 4)]
    bits = np.append(transmission_bits(batch_words(pages)), [0] * 256).astype(np.uint8)
    (tmp_path / "air").write_bytes(
        np.packbits(np.repeat(bits ^ 1, 32)).tobytes().ljust(7680, b"\0")
    )
    arguments = (tmp_path / "air", tmp_path / "flash", json.dumps({"bauds": [2400]}), str(hours))
    day = run_script("day_on_air.py", *arguments, heap_bytes=PICO_HEAP_BYTES)
    assert day["log"]["safe"] - NUMBERS_A_BOOT == hours * 120 * len(pages)
    return day


def test_free_heap_is_flat_over_three_hours(run_script, tmp_path):
    free_bytes = hours_on_air(run_script, tmp_path, 3)["free_bytes"]
    assert max(free_bytes) - min(free_bytes) < 1024, free_bytes


@pytest.mark.soak
def test_free_heap_is_flat_over_a_day(run_script, tmp_path):
    day = hours_on_air(run_script, tmp_path, 24)
    assert day["log"]["dropped"] > 0
    # The list of the ring's files grows until the ring is full, and no further.
    free_bytes = day["free_bytes"]
    assert max(free_bytes) - min(free_bytes) < 1024, free_bytes
    assert max(free_bytes[14:]) - min(free_bytes[14:]) < 256, free_bytes
