"""An emulated Pico with its pins wired to a test, as boards/pico/README.md numbers them."""

from itertools import islice, pairwise

import numpy as np

from pagetra.boards.client import Client
from pagetra.boards.emulators.rp2040 import EmulatedPico
from support.mcu import PageListener

GPIOS = {"bsa": 2, "bsb": 3, "send": 8, "sclk": 9, "sdat": 10, "dfin": 11, "led": 25}
PCLK, PDAT, DATA, VBUS = 6, 7, 21, 24


class Bench:
    def __init__(self, image):
        self.pico = EmulatedPico(image)
        self.gpio, self.clock = self.pico.mcu.gpio, self.pico.mcu.clock
        self.gpio[VBUS].set_input_value(True)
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

    def drive_adc(self, waves, rate_hz):
        """Put waves on the ADC's inputs from its next start on, in steps from mid-scale.

        Each conversion takes the value at its own moment. Returns the list that they go into.
        """
        adc, conversions, start_s = self.pico.mcu.adc, [], None
        convert, waves = adc.on_adc_read, np.array(waves)

        def sample(channel):
            nonlocal start_s
            start_s = start_s or self.now_s
            place = (self.now_s - start_s) * rate_hz
            index, wave = int(place), waves[channel]
            level = np.interp(place - index, (0, 1), wave.take((index, index + 1), mode="clip"))
            adc.channel_values[channel] = 2048 + round(level)
            conversions.append(adc.channel_values[channel])
            convert(channel)

        adc.on_adc_read = sample
        return conversions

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
