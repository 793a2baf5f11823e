"""The pager as a receiver: it drives BSA and BSB, and withholds samples while the radio is off.

`warm_up_us` is the time from BSA to good samples, and `bsb_lead_us` that from BSB to BSA. With
`trace`, every change of mode or lines gives a `pager` event.
"""

import pagetra_kernels as kernels
from pagetra_firmware.pocsag.battery import BatterySaver
from pagetra_firmware.pocsag.monitor import Monitor
from pagetra_firmware.pocsag.options import CAPTURE_RATES_HZ
from pagetra_firmware.pocsag.pager_modes import PROGRAM, TICK_RATE_HZ, Modes
from pagetra_firmware.pocsag.words import Word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from pagetra_firmware.air.front_end import FrontEnd
    from pagetra_firmware.pocsag.pieces import Page
    from pagetra_firmware.protocols import Event, Options, Samples

# Rates at which a sample is a whole number of ticks, as it also is at those of a board's capture.
RATES_HZ = {"pin": 76800, "audio": 19200, "iq": 25600}
_QUIET_MS = 140
_BLOCK_SAMPLES = {"pin": 256, "audio": 64, "iq": 64}  # the demodulator acts after each block


class PagerReceiver(Monitor):
    def __init__(self, source: str, rate_hz: int, options: "Options") -> None:
        if rate_hz not in (RATES_HZ.get(source), CAPTURE_RATES_HZ.get(source)):
            raise ValueError(f"a pager cannot take {source} at {rate_hz} samples/s")
        super().__init__(source, rate_hz, options)
        self._sample_ticks = TICK_RATE_HZ // rate_hz
        self._block_samples = _BLOCK_SAMPLES[source]
        self._bsa_lead = self._whole_samples(options["warm_up_us"])
        self._bsb_lead = self._bsa_lead + self._whole_samples(options["bsb_lead_us"])
        self._word = Word()
        self._is_tracing = options["trace"]
        self._traces_words = self._is_tracing and options["mcu_send"] == "word"
        self._modes = Modes(options["bauds"][0], self._rics, options["wake_bits"], self._look)
        self._rf_on_s = self._rf_on_samples = 0
        self._listens_from = 0
        self.mode, self.bsa, self.bsb = PROGRAM, False, False
        self._modes.programmed((self._bsb_lead + self._block_samples) * self._sample_ticks)
        self._plan()

    def feed(self, samples: "Samples") -> "Sequence[Event]":
        offset = 0
        while offset < len(samples):
            if self._is_listening():  # The kernel stops at the end of each block.
                size = kernels.pocsag_feed(self._state, samples, offset) - offset
                self._pass(size * 8 // self._sample_bits, True)
            else:
                size = self.samples_to_next_change() * self._sample_bits // 8
                size = min(size, len(samples) - offset)
                if size * 8 % self._sample_bits:
                    raise ValueError("buffer does not hold a whole number of samples")
                self._pass(size * 8 // self._sample_bits, False)
            offset += size
        return self._take_events()

    def skip(self, sample_count: int) -> None:
        while sample_count > 0:
            count = min(sample_count, self.samples_to_next_change())
            self._pass(count, False)
            sample_count -= count

    def is_quiet(self) -> bool:
        return self._listens_from - self._samples > self._rate_hz * _QUIET_MS // 1000

    def save_battery(self, front_end: "FrontEnd") -> BatterySaver:
        return BatterySaver(self, front_end)

    def samples_to_next_change(self) -> int:
        """How much time may pass before the pager could act."""
        if self._is_listening():
            return self._block_samples - self._samples % self._block_samples
        lead = 0 if self.bsa else self._bsa_lead if self.bsb else self._bsb_lead
        return self._listens_from - lead - self._samples

    def _whole_samples(self, delay_us: int) -> int:
        step = max(1, 8 // self._sample_bits)  # a byte of the pin is not split
        return (delay_us * self._rate_hz + step * 1_000_000 - 1) // (step * 1_000_000) * step

    def _is_listening(self) -> bool:
        return self._samples >= self._listens_from

    def _look(self) -> int:
        return kernels.pocsag_look(self._state)

    def _pass(self, count: int, was_fed: bool) -> None:
        """Move on by `count` samples, which reach no further than the next change."""
        self._rf_on_samples += count if self.bsa else 0
        was_listening = self._is_listening()
        if was_fed:
            self._samples += count
            self._take_findings()
        else:
            self._withhold(count)
        if was_listening and self._samples % self._block_samples == 0:
            self._modes.listened(self._samples * self._sample_ticks)
            self._plan()
        else:
            self._drive_lines()

    def _start_epoch(self) -> None:
        super()._start_epoch()
        self._modes.count_from(self._epoch_samples * self._sample_ticks)
        self._listens_from -= self._epoch_samples
        self._rf_on_s += self._rf_on_samples // self._rate_hz
        self._rf_on_samples %= self._rate_hz

    def _plan(self) -> None:
        start = self._modes.listens_from() // self._sample_ticks
        start -= start % self._block_samples
        is_worth_a_sleep = start > self._samples + self._bsa_lead or not self.bsa
        self._listens_from = start if is_worth_a_sleep else self._samples
        self._drive_lines()

    def _drive_lines(self) -> None:
        bsa = self._samples >= self._listens_from - self._bsa_lead
        bsb = self._samples >= self._listens_from - self._bsb_lead
        if bsa == self.bsa and bsb == self.bsb and self._modes.mode == self.mode:
            return
        self.mode, self.bsa, self.bsb = self._modes.mode, bsa, bsb
        if self._is_tracing:
            self._trace("pager", {"mode": self.mode, "bsa": bsa, "bsb": bsb})

    def _trace(self, kind: str, fields: "Event") -> None:
        tick = self._since_opening(self._samples) * self._sample_ticks
        self._emit(dict(fields, type=kind, tick=tick), self._samples)

    def _add_word(self, record: "array[int]") -> None:
        word = self._word
        word.read(record)  # before the record is used again
        if self._traces_words:
            self._trace_pages_under_way()
        ticks = self._sample_ticks
        self._modes.heard(
            word, (self._samples - word.age_samples) * ticks, word.length_256ths * ticks
        )

    def _add_page(self, page: "Page") -> None:
        if page.ric in self._rics:
            super()._add_page(page)
            if self._is_tracing:
                self._trace_words(page, is_whole=True)

    def _trace_pages_under_way(self) -> None:
        for page in self.pages_under_way():
            self._trace_words(page, is_whole=False)

    def _trace_words(self, page: "Page", is_whole: bool) -> None:
        words = {
            "payloads": list(page.payloads),
            "bad_words": page.bad_words[:],
            "whole": is_whole,
        }
        self._trace("words", dict(words, ric=page.ric, function=page.function))

    def _summary(self) -> "Event":
        summary = super()._summary()
        on_samples = self._rf_on_s * self._rate_hz + self._rf_on_samples
        all_samples = max(self._since_opening(self._samples), 1)
        summary["rf_on_fraction_ppm"] = on_samples * 1_000_000 // all_samples
        summary["false_wakes"] = self._modes.false_wakes
        return summary
