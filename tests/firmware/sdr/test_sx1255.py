"""The SX1255's driver against the register-level model, and what that model refuses."""

import pytest

from pagetra.boards.emulators.radio_models import Forbidden
from pagetra.boards.emulators.sx1255_model import SX1255Model
from pagetra_firmware.radios import RadioError
from pagetra_firmware.sdr.sx1255 import GAINS_DB, SX1255


def driver_on(chip):
    return SX1255(chip, select=chip.select, reset=chip.reset, sleep_us=chip.sleep_us)


def started(chip):
    radio = driver_on(chip)
    assert radio.start(lambda: (round(1.01 * chip.frames_hz), True)) == chip.clock_hz // 512
    return radio


@pytest.mark.parametrize(("clock_hz", "word"), [(32_000_000, "db0333"), (38_400_000, "b682ab")])
def test_it_finds_the_clock_and_tunes(clock_hz, word):
    chip = SX1255Model(clock_hz)
    radio = started(chip)
    radio.tune_and_lock(438_025_000)
    assert (chip.registers[1:4].hex(), chip.is_locked) == (word, True)
    assert chip.registers[0x0C:0x0F].hex() + chip.registers[0x12:].hex() == "513b002334"
    radio.stop()
    assert (chip.registers[0], chip.frames_hz) == (0, 0)


def test_every_gain():
    radio = started(chip := SX1255Model())
    for gain_db in GAINS_DB:
        radio.set_gain(gain_db)
        assert chip.gain_db == gain_db


def test_a_pll_that_is_slow_to_lock_is_restarted():
    chip = SX1255Model()
    chip.failed_locks = 3
    started(chip).tune_and_lock(430_000_000)
    assert chip.is_locked


@pytest.mark.parametrize(
    ("frequency_hz", "cause"), [(385_000_000, "does not lock"), (145_000_000, "380-510 MHz")]
)
def test_a_frequency_out_of_reach_is_named(frequency_hz, cause):
    with pytest.raises(RadioError, match=cause):
        started(SX1255Model()).tune_and_lock(frequency_hz)


@pytest.mark.parametrize(
    ("version", "heard", "cause"),
    [
        (0x00, (62500, True), "0x00.*MISO"),
        (0xFF, (62500, True), "0xFF.*MISO"),
        (0x11, (0, False), "silent"),
        (0x11, (1800, True), "swapped"),
        (0x11, (70312, True), "neither a 32 nor a 38.4"),
        (0x11, (62500, False), "I_OUT"),
    ],
)
def test_wiring_faults_are_named(version, heard, cause):
    with pytest.raises(RadioError, match=cause):
        driver_on(SX1255Model(version=version)).start(lambda: heard)


@pytest.mark.parametrize(
    "write",
    [
        *[(0x00, mode) for mode in (2, 4, 5, 7, 8, 11, 15)],
        *[(address, 0) for address in (0x04, 0x05, 0x06, 0x08, 0x09, 0x0A, 0x0B)],
        *[(0x10, loop_back) for loop_back in (0x03, 0x06, 0x0A)],
        (0x01, 0xDB, 0x03, 0x33, 0xDB),  # a burst that runs on into the transmitter's frequency
        (0x0C, 0x1F),
        (0x13, 0x2C),
    ],
)
def test_the_model_refuses_what_could_transmit_or_spoil_reception(write):
    started(chip := SX1255Model())
    with pytest.raises(Forbidden):
        chip.access(0x80 | write[0], *write[1:])
