"""The RP2040 on rp2040py, with nothing wired to it but USB."""

import dataclasses
import math
from pathlib import Path

from rp2040py.boards import BOARDS
from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.memory_map import FLASH_START_ADDRESS
from rp2040py.peripherals import adc

from pagetra.boards.transport import HARDWARE_PATIENCE
from pagetra.errors import BoardError

_CONTROL_ENDPOINT = 0
_CYCLE_NS = 8
_LONGEST_PIO_WATCH_CYCLES = 25_000


class _RoundRobinAdc(adc.RPADC):
    """The emulator's own masks the next input's number wrongly, and so never leaves input 0."""

    @property
    def _active_channel(self) -> int:
        return self.cs >> adc.CS_AINSEL_SHIFT & adc.CS_AINSEL_MASK

    @_active_channel.setter
    def _active_channel(self, channel: int) -> None:
        self.cs ^= (self._active_channel ^ channel) << adc.CS_AINSEL_SHIFT


class EmulatedPico:
    """The chip, with its USB serial port as a transport.

    It runs only inside `read` and `run_for`, on the caller's thread. Between those calls `mcu`,
    its `clock` and its `gpio` are free to use.
    """

    name = "rp2040-emu"

    def __init__(self, image: Path) -> None:
        self.device = BaseDevice(board=dataclasses.replace(BOARDS["pico"], image=image))
        self.mcu = self.device.mcu
        self.patience = dataclasses.replace(
            HARDWARE_PATIENCE, now_s=lambda: self.mcu.clock.nanos / 1e9
        )
        self._to_board = bytearray()
        self._from_board = bytearray()
        self.device.cdc.on_serial_data = self._from_board.extend
        # The emulator would answer each read at once, even with nothing, and so keep the chip in
        # its USB interrupt. A real host stays quiet until it has data.
        self._waiting_read: tuple[int, int] | None = None
        self._read_control_endpoint = self.mcu.usb_ctrl.on_endpoint_read
        self.mcu.usb_ctrl.on_endpoint_read = self._on_endpoint_read
        self.mcu.adc.__class__ = _RoundRobinAdc
        self._keep_pio_running()
        self.mcu.core.pc = FLASH_START_ADDRESS
        self.device.simulator.stopped = False

    def read(self) -> bytes:
        self._run_briefly()
        data = bytes(self._from_board)
        self._from_board.clear()
        return data

    def write(self, data: bytes) -> None:
        self._to_board.extend(data)

    def run_for(self, emulated_s: float) -> None:
        """Let at least this much of the chip's time pass."""
        end_ns = self.mcu.clock.nanos + emulated_s * 1e9
        # While the chip sleeps, the clock moves only from alarm to alarm.
        self.mcu.clock.create_alarm(lambda: None).schedule(emulated_s * 1e9)
        while self.mcu.clock.nanos < end_ns:
            self._run_briefly()

    def _run_briefly(self) -> None:
        if self.device.simulator.stopped:
            raise BoardError(f"board {self.name} crashed; run `make firmware` and try again")
        self._deliver()
        execute_batch(self.device.simulator, 1)

    def _keep_pio_running(self) -> None:
        """The emulator's PIO stalls while the core waits, unless an alarm falls on each step.

        The chip's stalls only in `lightsleep`, which waits with interrupts masked.
        """
        pio, core, clock = self.mcu.pio[0], self.mcu.core, self.mcu.clock

        def aim() -> None:
            cycles = _LONGEST_PIO_WATCH_CYCLES
            if not (pio.stopped or (core.waiting and core.pm)):
                cycles = min(cycles, max(1, math.ceil((pio.next_due_fp - pio.cycle_fp) / 256)))
            on_step.schedule(cycles * _CYCLE_NS + 0.01)

        # An alarm fires before the PIO has caught up with the clock, so a second one looks at it.
        after_step = clock.create_alarm(aim)
        on_step = clock.create_alarm(lambda: after_step.schedule(_CYCLE_NS + 0.01))
        aim()

    def _on_endpoint_read(self, endpoint: int, max_bytes: int) -> None:
        if endpoint != _CONTROL_ENDPOINT:
            self._waiting_read = (endpoint, max_bytes)
            self._deliver()
        elif self._read_control_endpoint:
            self._read_control_endpoint(endpoint, max_bytes)

    def _deliver(self) -> None:
        # DTR is high while USB is up.
        if self._waiting_read and self._to_board and self.device.cdc.dtr:
            (endpoint, max_bytes), self._waiting_read = self._waiting_read, None
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, self._to_board[:max_bytes])
            del self._to_board[:max_bytes]
