"""What a board remembers across restarts. docs/settings.md describes each setting."""

import binascii
import json
import os

from pagetra_firmware.front_ends import SOURCES, capture_rate_hz
from pagetra_firmware.protocols import PROTOCOLS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.protocols import Options

    Settings = dict[str, Any]

SETTINGS_VERSION = 1
MAX_RICS = 32
FRONT_ENDS = sorted(SOURCES)
LOG_CHOICES = ("all", "metadata", "off")
RANGES = {
    "frequency_hz": (100_000_000, 1_020_000_000),
    "trim_hz": (-100_000, 100_000),
    "bsb_lead_us": (0, 20_000),
    "wake_bits": (64, 8192),
    "slot": (0, 4),  # 0 is none
}
_OPTIONS_OF_MODE = {
    "pocsag": ("bauds", "polarity", "charset", "kind", "kinds"),
    "tetra": ("slot", "tch", "interleave"),
}
_PAGER_OPTIONS = ("pager", "rics", "bsb_lead_us", "wake_bits")
_HIGHEST_RIC = (1 << 21) - 1
_MAX_FILE_BYTES = 4096


def default_settings(front_end: str) -> "Settings":
    return {
        "mode": "pocsag",
        "pager": False,
        "front_end": front_end,
        "frequency_hz": 439_987_500,
        "trim_hz": 0,
        "rics": [],
        "bauds": [],
        "polarity": "auto",
        "bsb_lead_us": 0,
        "wake_bits": 544,
        "charset": "US",
        "kind": "auto",
        "kinds": {},
        "slot": 0,
        "tch": "4.8",
        "interleave": 1,
        "log": "all",
    }


def changed(settings: "Settings", changes: "Settings") -> "Settings":
    """A copy with the changes made, or ValueError. A receiver has the last word on its options."""
    for name, value in changes.items():
        if name not in settings:
            raise ValueError(f"there is no setting {name}")
        if type(value) is not type(settings[name]):
            raise ValueError(f"{name} must be of type {type(settings[name]).__name__}")
    result = dict(settings)
    result.update(changes)
    _check(result)
    return result


def receiver_options(settings: "Settings") -> "Options":
    names: tuple[str, ...] = _OPTIONS_OF_MODE.get(settings["mode"], ())
    if settings["pager"]:
        names += _PAGER_OPTIONS
    return {name: settings[name] for name in names if settings[name]}


def _check(settings: "Settings") -> None:
    for name, choices in (("mode", PROTOCOLS), ("front_end", FRONT_ENDS), ("log", LOG_CHOICES)):
        if settings[name] not in choices:
            raise ValueError(f"{name} must be one of {', '.join(choices)}")
    capture_rate_hz(settings["mode"], settings["front_end"])
    if settings["pager"] and settings["mode"] != "pocsag":
        raise ValueError("only POCSAG has a pager; give --monitor")
    for name, (lowest, highest) in RANGES.items():
        if not lowest <= settings[name] <= highest:
            raise ValueError(f"{name} must be from {lowest} to {highest}")
    rics = settings["rics"]
    if max(len(rics), len(settings["kinds"])) > MAX_RICS:
        raise ValueError(f"a board holds at most {MAX_RICS} RICs; give fewer")
    if not all(type(ric) is int and 0 <= ric <= _HIGHEST_RIC for ric in rics):
        raise ValueError(f"a RIC must be from 0 to {_HIGHEST_RIC}")
    if settings["pager"] and not (rics and len(settings["bauds"]) == 1):
        raise ValueError("a pager needs its RICs and one bit rate; give --ric and one --baud")


class SettingsFile:
    """A line of JSON, then a line with its CRC-32 in hexadecimal."""

    def __init__(self, folder: str) -> None:
        self._path = f"{folder}/pagetra.settings"

    def load(self, defaults: "Settings") -> "Settings":
        """Raises ValueError with the cause. What an older version lacks takes its default."""
        try:
            with open(self._path, "rb") as file:
                content = file.read(_MAX_FILE_BYTES)
        except OSError:
            raise ValueError("no settings are stored")
        text = content.split(b"\n")[0]
        try:
            record = json.loads(text) if content == _with_crc(text) else {}
            if record["version"] <= SETTINGS_VERSION:
                return changed(defaults, record["settings"])
        except (AttributeError, KeyError, RuntimeError, TypeError, ValueError):
            raise ValueError("the stored settings are corrupt")
        raise ValueError("the stored settings are from newer firmware")

    def store(self, settings: "Settings") -> None:
        """A power cut leaves the old settings or the new ones: littlefs renames atomically."""
        text = json.dumps({"version": SETTINGS_VERSION, "settings": settings}).encode()
        with open(self._path + ".new", "wb") as file:
            file.write(_with_crc(text))
        os.rename(self._path + ".new", self._path)


def _with_crc(text: bytes) -> bytes:
    return text + f"\n{binascii.crc32(text):08x}\n".encode()
