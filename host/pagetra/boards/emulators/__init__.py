"""Emulated boards with the chip's own memory, a flash that is kept, and a replay as their air."""

from contextlib import AbstractContextManager
from typing import Protocol

from pagetra.boards.emulators.setup import Setup
from pagetra.boards.transport import Transport
from pagetra.errors import BoardError

PICOS = ("rp2040-emu", "rp2040-stock-emu", "rp2040-w-emu")
ESP32S = ("esp32-emu", "esp32c3-emu")
NAMES = (*PICOS, *ESP32S)


class Emulator(Transport, Protocol):
    """It runs only inside `read`, on the caller's thread. `patience.now_s` is its own clock."""

    def memory_bytes(self) -> tuple[int, int]:
        """All that the firmware may use, and how much of that has never been written to."""


def start_emulator(name: str, setup: Setup) -> AbstractContextManager[Emulator]:
    try:
        if name in PICOS:
            from pagetra.boards.emulators.pico import start_pico

            return start_pico(name, setup)
        from pagetra.boards.emulators.esp32 import start_esp32

        return start_esp32(name, setup)
    except ImportError as error:
        raise BoardError(
            f"board {name} needs {error.name}; run `pip install rp2040py littlefs-python`"
        ) from error
