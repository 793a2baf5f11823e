"""An ESP32, ESP32-C3 or ESP32-S3 as a board: MicroPython under QEMU, with all that is wired to it.

The program in boards/emulators/esp32 sends each access to hardware here, as a request.
"""

import random
import shutil
import struct
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from pagetra.boards.artefacts import find_artefact
from pagetra.boards.emulators.esp32_wiring import Esp32Wiring, Schematic
from pagetra.boards.emulators.flash import BLOCK_BYTES, Flash
from pagetra.boards.emulators.i2s import I2sInput
from pagetra.boards.emulators.setup import Setup
from pagetra.boards.emulators.wifi import Wifi
from pagetra.boards.transport import HARDWARE_TIMEOUTS
from pagetra.errors import BoardError

_XTENSA, _RISC_V = ("qemu-xtensa", "-cpu", "de233_fpu"), ("qemu-riscv32",)
_HELTEC_V3 = Schematic(
    *("heltec_v3", 8, 12, 13, 17),
    has_sx1262=True,
    display_needs=((36, 0), (21, 1)),
    buzzer=6,
    button=0,
    divider=(1, 5.12),
    divider_switch=37,
    usb_sense=44,
)
_BOARDS = {
    "esp32-emu": (_XTENSA, Schematic("lilygo_t3", 18, 23, 32, 21, bsa=13, buzzer=15)),
    "esp32c3-emu": (_RISC_V, Schematic("esp32c3", 7, 10, 3, 8)),
    "esp32s3-emu": (_XTENSA, _HELTEC_V3),
}
_USB_CLOSED, _USB_READ, _USB_UNREAD = range(3)
_FLASH_BLOCKS, _FLASH_WRITE_BYTES = 512, 32
_REQUEST, _REPLY, _MEMORY = struct.Struct("<Q4i"), struct.Struct("<5I"), struct.Struct("<2I")
_FIRST_TO_ANSWER = 3
_READ_WAIT_US = 50_000


class _Host:
    """A C3's or S3's is on the chip's own USB port, unless it `is_on_uart`."""

    is_reading, is_on_uart = True, False

    def stop_reading(self) -> None:
        self.is_reading = False

    def come_back(self) -> None:
        self.is_reading = True

    def usb_use(self) -> int:
        return _USB_CLOSED if self.is_on_uart else _USB_READ if self.is_reading else _USB_UNREAD


class EmulatedEsp32:
    """`resets` counts the watchdog's."""

    def __init__(self, name: str, setup: Setup, schematic: Schematic) -> None:
        self.name, self._qemu = name, _BOARDS[name][0]
        self.timeouts = replace(HARDWARE_TIMEOUTS, now_s=lambda: self._now_us / 1e6)
        self.resets = 0
        self.usb_host = _Host()
        if not shutil.which(qemu := self._qemu[0]):
            raise BoardError(f"board {name} needs {qemu}; install QEMU (Debian: qemu-user)")
        self._program = find_artefact(f"{name}/firmware.elf")
        self._flash = Flash(name, setup, schematic.bundle, _FLASH_BLOCKS, _FLASH_WRITE_BYTES)
        self._image = bytearray(self._flash.image)
        wiring = Esp32Wiring(schematic, setup, lambda: self._flash.settings(bytes(self._image)))
        self.wiring, self.wifi = wiring, Wifi(wiring.air_us)
        self._i2s: I2sInput | None = None
        self._to_board, self._from_board = bytearray(), bytearray()
        self._now_us = self._boot_us = 0
        rng = random.Random(setup.seed)
        # In the order of `question_t` in chip.h.
        self._answers: tuple[Callable[[int, int, bytes], bytes | None], ...] = (
            self._write_console,
            lambda gpio, level, data: wiring.write_pin(gpio, level),
            lambda gpio, is_held, data: wiring.hold_pin(gpio, bool(is_held)),
            lambda first, second, data: None,
            lambda address, size, data: bytes(self._image[address : address + size]),
            self._write_flash,
            self._erase_flash,
            lambda first, second, data: wiring.exchange_spi(data),
            self._write_i2c,
            self._start_i2s,
            lambda size, second, data: self._i2s.read(self._now_us, size) if self._i2s else None,
            lambda size, second, data: rng.randbytes(size),
            lambda gpio, second, data: bytes([wiring.read_pin(gpio)]),
            lambda sda, address, data: bytes([wiring.power_chip.read()]),
            lambda gpio, second, data: struct.pack("<i", wiring.microvolts_at(gpio)),
            lambda duration_us, second, data: wiring.sleep(duration_us),
            self.wifi.answer,
        )
        self._power_up()

    def read(self) -> bytes:
        end_us = self._now_us + _READ_WAIT_US
        while not self._from_board and self._now_us < end_us:
            self._answer_next()
        if self._flash.is_due():
            self.save_flash()
        data, self._from_board = bytes(self._from_board), bytearray()
        return data

    def write(self, data: bytes) -> None:
        self._to_board += data

    def memory_bytes(self) -> tuple[int, int]:
        self._answer_next(wants_memory_figures=True)
        total, never_used = _MEMORY.unpack(self._receive(_MEMORY.size))
        return total, never_used

    def save_flash(self) -> None:
        self._flash.save(bytes(self._image))

    def close(self) -> None:
        self._power_down()
        self.save_flash()

    def _power_up(self) -> None:
        # It ends by itself once its input does, also if this process is killed.
        self._process = subprocess.Popen(
            [*self._qemu, self._program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for us.
        )
        self._boot_us, self._i2s = self._now_us, None

    def _power_down(self) -> None:
        self.wifi.close()
        with suppress(BrokenPipeError), self._process:
            self._process.kill()

    def _receive(self, size_bytes: int) -> bytes:
        assert self._process.stdout
        if len(data := self._process.stdout.read(size_bytes)) < size_bytes:
            raise BoardError(f"board {self.name} crashed; run `make firmware` and try again")
        return data

    def _answer_next(self, wants_memory_figures: bool = False) -> None:
        question = 0
        while question < _FIRST_TO_ANSWER:
            uptime_us, question, *numbers, size = _REQUEST.unpack(self._receive(_REQUEST.size))
            self._now_us = self.wiring.radio.now_us = self._boot_us + uptime_us
            if question == len(self._answers):
                self.resets += 1
                self._power_down()
                self._power_up()
                return self._answer_next(wants_memory_figures)
            answer = self._answers[question](numbers[0], numbers[1], self._receive(size)) or b""
        console, self._to_board = self._to_board, bytearray()
        assert self._process.stdin
        usb_use = self.usb_host.usb_use() if self.wiring.handheld.has_usb_power else _USB_CLOSED
        has_fallen = self.wiring.take_button_edge()
        header = _REPLY.pack(len(answer), len(console), wants_memory_figures, usb_use, has_fallen)
        self._process.stdin.write(header + answer + console)
        self._process.stdin.flush()

    def _write_console(self, first: int, second: int, data: bytes) -> None:
        if self.usb_host.is_reading:
            self._from_board += data

    def _write_flash(self, address: int, second: int, data: bytes) -> None:
        self._image[address : address + len(data)] = data

    def _erase_flash(self, block: int, duration_us: int, data: bytes) -> None:
        self._write_flash(block * BLOCK_BYTES, 0, b"\xff" * BLOCK_BYTES)
        if self._i2s:
            self._i2s.hold_interrupt(self._now_us, duration_us)

    def _write_i2c(self, sda: int, address: int, data: bytes) -> bytes:
        return bytes(self.wiring.write_i2c(sda, address, data))

    def _start_i2s(self, gpio: int, second: int, data: bytes) -> None:
        if gpio != (wired := self.wiring.schematic.data):
            raise BoardError(f"board {self.name} has its radio's data on GPIO {wired}")
        self.wiring.start_sampling()
        self._i2s = I2sInput(self.wiring.pin, self._now_us, *struct.unpack("<2i", data))


@contextmanager
def start_esp32(
    name: str, setup: Setup, schematic: Schematic | None = None
) -> Iterator[EmulatedEsp32]:
    """With a `schematic`, that chip is on another board."""
    board = EmulatedEsp32(name, setup, schematic or _BOARDS[name][1])
    try:
        yield board
    finally:
        board.close()
