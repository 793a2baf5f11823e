"""An emulated Pico with its pins wired to a test, as boards/pico/README.md numbers them."""

import math
from itertools import islice, pairwise

from mcu import PageListener
from pagetra.boards.client import Client
from pagetra.boards.rp2040 import EmulatedPico

GPIOS = {"bsa": 2, "bsb": 3, "send": 8, "sclk": 9, "sdat": 10, "dfin": 11, "led": 25}
PCLK, PDAT, DATA, VBUS = 6, 7, 21, 24
CYCLE_NS = 8


def keep_pio_running(mcu):
    """The emulator's PIO stalls while the core waits, unless an alarm falls on each of its steps.

    The chip's stalls only in `lightsleep`, which waits with interrupts masked.
    """
    pio = mcu.pio[0]

    def aim():
        cycles = math.ceil((pio.next_due_fp - pio.cycle_fp) / 256)
        if pio.stopped or (mcu.core.waiting and mcu.core.pm):
            cycles = 25_000
        on_step.schedule(min(max(cycles, 1), 25_000) * CYCLE_NS + 0.01)

    # An alarm fires before the PIO has caught up with the clock, so a second one looks at it.
    after_step = mcu.clock.create_alarm(aim)
    on_step = mcu.clock.create_alarm(lambda: after_step.schedule(CYCLE_NS + 0.01))
    aim()


class Bench:
    def __init__(self, image):
        self.pico = EmulatedPico(image)
        self.gpio, self.clock = self.pico.mcu.gpio, self.pico.mcu.clock
        self.gpio[VBUS].set_input_value(True)
        keep_pio_running(self.pico.mcu)
        self.client = Client(self.pico)
        self.mcu = PageListener()
        self.edges = {name: [] for name in GPIOS}
        for name, number in GPIOS.items():
            self.gpio[number].add_listener(lambda state, _, name=name: self._note(name, state))

    @property
    def now_s(self):
        return self.clock.nanos / 1e9

    def _note(self, name, state):
        if state in (0, 1):
            self.edges[name].append((self.now_s, int(state)))
            if name in self.mcu.levels:
                self.mcu.change(name, int(state))

    def play(self, changes):
        """Schedule (GPIO, level, seconds until the next change), from now on."""
        changes, due_ns = iter(changes), self.clock.nanos

        def change():
            nonlocal due_ns
            for number, level, duration_s in islice(changes, 1):
                self.gpio[number].set_input_value(bool(level))
                due_ns += duration_s * 1e9
                alarm.schedule(max(0, due_ns - self.clock.nanos))

        alarm = self.clock.create_alarm(change)
        change()

    def transmit(self, runs):
        """Play (level, seconds) as a radio would: only once BSA has been high for 1 ms."""
        self.play((DATA, level and self._is_radio_warm(), time_s) for level, time_s in runs)

    def _is_radio_warm(self):
        time_s, level = self.edges["bsa"][-1] if self.edges["bsa"] else (0, 0)
        return level and self.now_s > time_s + 0.001

    def run_until(self, condition, limit_s):
        end_s = self.now_s + limit_s
        while not condition():
            assert self.now_s < end_s
            self.pico.run_for(0.002)

    def program_over_pins(self, bits):
        self.gpio[PDAT].set_input_value(True)
        self.run_until(lambda: not self.mcu.levels["dfin"], 0.25)
        clocked = [
            change
            for bit in bits
            for change in ((PDAT, bit, 0), (PCLK, 0, 250e-6), (PCLK, 1, 250e-6))
        ]
        self.play([*clocked, (PCLK, 0, 0), (PDAT, 0, 0)])
        self.run_until(lambda: self.mcu.levels["dfin"], 1)
        return self.mcu.was_stored

    def next_event(self, limit_s):
        events = []
        self.run_until(lambda: events.extend(self.client.take_events()) or events, limit_s)
        return events[0]

    def high_spans(self, name):
        return [(rise, fall) for (rise, level), (fall, _) in pairwise(self.edges[name]) if level]
