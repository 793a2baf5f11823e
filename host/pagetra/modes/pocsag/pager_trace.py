"""Follows a pager's pins and mode, and plays its pages through the firmware's MCU port."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from pagetra.boards.board import Options
from pagetra.modes.pocsag.input_pins import DataSlicer, transfer_bits
from pagetra.modes.pocsag.pin_outputs import MODES, PROGRAM_US, PinPlot, VcdTrace
from pagetra.receiving.streams import Stream
from pagetra_firmware.hardware import McuPins
from pagetra_firmware.peripherals.mcu_port import PageSender
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ


class PagerTrace:
    """A tap. The port's times are its shortest: a board adds the time that its code takes."""

    def __init__(self, options: Options, output: VcdTrace | PinPlot) -> None:
        self.options = {"trace": True}
        self._rics, self._baud = options["rics"], options["bauds"][0]
        self._output = output
        self._levels: dict[str, int] = {}
        self._changes: list[tuple[int, int, str, int]] = []  # a heap: the port runs ahead
        self._order = count()
        self._now_us = self._port_us = 0
        send, sclk, sdat, dfin = map(self._port_pin, ("SEND", "SCLK", "SDAT", "DFIN"))
        pins = McuPins(
            watch_pclk=lambda handler: None, pdat=int, send=send, sclk=sclk, sdat=sdat, dfin=dfin
        )
        self._sender = PageSender(pins, self._wait)
        self._sender.frames_words = options.get("mcu_send") == "word"
        self._add_programming(transfer_bits(options))

    def watched(self, stream: Stream) -> Stream:
        def blocks() -> Iterator[bytes]:
            slicer = DataSlicer(stream, self._baud)
            for block in stream.blocks:
                for time_us, level in slicer.changes(block):
                    self._add(time_us, "DATA", level)
                yield block

        return replace(stream, blocks=blocks())

    def take(self, event: dict[str, Any]) -> None:
        if "tick" in event:
            self._now_us = event["tick"] * 1_000_000 // TICK_RATE_HZ
        if event["type"] == "pager":
            self._add(max(self._now_us, PROGRAM_US), "MODE", MODES.index(event["mode"]))
            self._add(self._now_us, "BSA", int(event["bsa"]))
            self._add(self._now_us, "BSB", int(event["bsb"]))
        elif event["type"] == "words":
            self._port_us = max(self._port_us, self._now_us)
            page = (event["ric"], event["function"], event["payloads"], event["bad_words"])
            self._sender.add_words(*page, self._rics, event["whole"])
            while self._sender.is_busy():
                self._sender.step()
        elif event["type"] == "summary":
            self._now_us = max(self._now_us, round(event["t"] * 1e6))
        self._write_until(self._now_us)

    def close(self) -> None:
        end_us = max(self._now_us, self._port_us)
        self._write_until(end_us)
        self._output.finish(end_us)

    def _add_programming(self, bits: list[int]) -> None:
        for name in ("MODE", "PCLK", "PDAT"):
            self._add(0, name, 0)
        period_us = PROGRAM_US // (len(bits) + 2)
        for number, bit in enumerate(bits, 1):
            self._add(number * period_us, "PDAT", bit)
            self._add(number * period_us + period_us // 4, "PCLK", 1)
            self._add(number * period_us + period_us * 3 // 4, "PCLK", 0)
        self._add(PROGRAM_US, "PDAT", 0)

    def _port_pin(self, name: str) -> Callable[[int], None]:
        return lambda level: self._add(self._port_us, name, level)

    def _wait(self, microseconds: int) -> None:
        self._port_us += microseconds

    def _add(self, time_us: int, name: str, value: int) -> None:
        if self._levels.get(name) != value:
            self._levels[name] = value
            heapq.heappush(self._changes, (time_us, next(self._order), name, value))

    def _write_until(self, end_us: int) -> None:
        while self._changes and self._changes[0][0] <= end_us:
            time_us, _, name, value = heapq.heappop(self._changes)
            self._output.change(time_us, name, value)
