"""A Raspberry Pi Pico as a board: our image or stock MicroPython, with its flash and wiring."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager

from pagetra.boards.artefacts import find_artefact
from pagetra.boards.emulators.flash import BLOCK_BYTES, Flash
from pagetra.boards.emulators.pico_wiring import PicoWiring
from pagetra.boards.emulators.rp2040 import EmulatedPico
from pagetra.boards.emulators.setup import Setup

# Our build of MicroPython 1.25 lacks TLS, and so leaves more heap than users have. These are what
# version 1.29 leaves on a Pico, and 1.25 on a Pico W.
_STOCK_HEAP_BYTES = {"rp2040-stock-emu": 233_000, "rp2040-w-emu": 205_440}
_FILES_OFFSET, _FILES_BLOCKS, _FLASH_WRITE_BYTES = 0xA_0000, 352, 256
_FILES = slice(_FILES_OFFSET, _FILES_OFFSET + _FILES_BLOCKS * BLOCK_BYTES)
_DISPLAY_ADDRESS = 0x3C
_RAM_ADDRESS = 0x2000_0000
_STACK = slice(0x40000, 0x42000)  # that of stock MicroPython
_PAINT = b"\xa5" * 16  # one of the collector's blocks


class WiredPico(EmulatedPico):
    def __init__(self, name: str, setup: Setup) -> None:
        is_stock = name in _STOCK_HEAP_BYTES
        image = find_artefact("stock-pico/micropython.uf2" if is_stock else "pico/pagetra.uf2")
        super().__init__(image)
        self.name = name
        bundle = "pico" if is_stock else None
        self._flash = Flash(name, setup, bundle, _FILES_BLOCKS, _FLASH_WRITE_BYTES)
        self.mcu.flash[_FILES] = self._flash.image
        self.wiring = PicoWiring(self.mcu, setup, lambda: self._flash.settings(self._files()))
        self._attach_display()

        if name == "rp2040-w-emu":
            self.wiring.hide_power_source()

        symbols = find_artefact(f"{image.parent.name}/heap.txt").read_text().splitlines()
        start, end = sorted(int(line.split()[0], 16) for line in symbols)
        if is_stock:
            start = self._move_heap_start(start, end - _STOCK_HEAP_BYTES[name])
        self._heap = range(start - _RAM_ADDRESS, end - _RAM_ADDRESS)
        self.mcu.sram[self._heap.start : self._heap.stop] = _PAINT[:1] * len(self._heap)

    def read(self) -> bytes:
        if self._flash.is_due():
            self.save_flash()
        return super().read()

    def memory_bytes(self) -> tuple[int, int]:
        ram, size = bytes(self.mcu.sram), len(_PAINT)
        ends = range(self._heap.stop, self._heap.start + size, -size)
        return len(self._heap), size * sum(ram[end - size : end] == _PAINT for end in ends)

    def unused_stack_bytes(self) -> int:
        """Since power-up. RAM starts as zeros here."""
        stack = bytes(self.mcu.sram[_STACK])
        return len(stack) - len(stack.lstrip(b"\0"))

    def save_flash(self) -> None:
        self._flash.save(self._files())

    def _attach_display(self) -> None:
        """It shows nothing, but takes its time."""
        bus = self.mcu.i2c[0]

        def take_byte(_: int) -> None:
            self.stall(9 * (bus.scl_low_period + bus.scl_high_period) / self.mcu.clk_sys)
            bus.complete_write(True)

        bus.on_connect = lambda address, _: bus.complete_connect(address == _DISPLAY_ADDRESS)
        bus.on_write_byte = take_byte

    def _files(self) -> bytes:
        return bytes(self.mcu.flash[_FILES])

    def _move_heap_start(self, address: int, new_address: int) -> int:
        """Changes the constant that `main` gives to the collector."""
        code = bytes(self.mcu.flash[:_FILES_OFFSET])
        old, new = struct.pack("<I", address), struct.pack("<I", new_address)
        self.mcu.flash[:_FILES_OFFSET] = code.replace(old, new)
        return new_address


@contextmanager
def start_pico(name: str, setup: Setup) -> Iterator[WiredPico]:
    pico = WiredPico(name, setup)
    try:
        yield pico
    finally:
        pico.save_flash()
