"""What an emulated board is started with."""

import math
import os
import random
from dataclasses import dataclass, field
from pathlib import Path

from pagetra.boards.artefacts import find_artefact
from pagetra.errors import InputError

_MAX_CRYSTAL_PPM = 100
_SX1255_CLOCK_HZ = 32_000_000


def _stock_image() -> Path | None:
    return Path(name) if (name := os.environ.get("PAGETRA_UF2")) else None


@dataclass(frozen=True)
class Setup:
    flash_folder: Path
    replay: Path | None = None
    crystal_ppm: float = 0  # the error of the radio's crystal
    has_bundle: bool = True  # Without it, stock MicroPython has only what was deployed.
    replay_hz: int | None = None  # for an SX1255; without it, the stored frequency
    replay_rate_hz: int | None = None  # for an SX1255: a multiple of its own, for a wider band
    sx1255_clock_hz: int = _SX1255_CLOCK_HZ
    frames_on_pins: int = 0  # of I2S, before the rest goes the quick way into the DMA ring
    battery_mv: int | None = None  # With it, the board has no USB power.
    bundle_suffix: str = ""  # such as "-flex"
    # Of an ESP32's random bytes. The collector takes some for pointers, so they move its timing.
    seed: int = field(default_factory=lambda: random.getrandbits(64))
    # For a stock Pico, in place of our build of MicroPython. `bench` follows the variable too.
    stock_image: Path | None = field(default_factory=_stock_image)

    def __post_init__(self) -> None:
        if (self.replay_rate_hz or 0) % (frames_hz := self.sx1255_clock_hz // 512):
            raise InputError(f"PAGETRA_REPLAY_RATE_HZ must be a multiple of {frames_hz}")

    @property
    def replay_samples_a_frame(self) -> int:
        return (self.replay_rate_hz or 0) * 512 // self.sx1255_clock_hz or 1

    @classmethod
    def from_environment(cls, board_name: str, has_bundle: bool = True) -> "Setup":
        folder = os.environ.get("PAGETRA_SETTINGS") or find_artefact("") / "flash" / board_name
        replay = os.environ.get("PAGETRA_REPLAY")
        if replay and not Path(replay).is_file():
            raise InputError(f"cannot read {replay}; point PAGETRA_REPLAY at a file")
        return cls(
            Path(folder),
            Path(replay) if replay else None,
            _crystal_ppm(),
            has_bundle,
            replay_hz=_whole("PAGETRA_REPLAY_HZ", "hertz"),
            replay_rate_hz=_whole("PAGETRA_REPLAY_RATE_HZ", "hertz"),
            sx1255_clock_hz=_whole("PAGETRA_SX1255_CLOCK_HZ", "hertz") or _SX1255_CLOCK_HZ,
            battery_mv=_whole("PAGETRA_BATTERY_MV", "millivolts"),
        )


def _whole(name: str, unit: str) -> int | None:
    text = os.environ.get(name, "")
    if text and not (text.isascii() and text.isdigit() and 0 < len(text.lstrip("0")) <= 10):
        raise InputError(f"{name} must be a whole number of {unit}")
    return int(text) if text else None


def _crystal_ppm() -> float:
    try:
        ppm = float(os.environ.get("PAGETRA_CRYSTAL_PPM") or 0)
    except ValueError:
        ppm = math.nan
    if not abs(ppm) <= _MAX_CRYSTAL_PPM:
        raise InputError(f"PAGETRA_CRYSTAL_PPM must be a number within ±{_MAX_CRYSTAL_PPM}")
    return ppm
