"""The POCSAG monitor: every RIC, at all three rates and in both polarities at once."""

from array import array

import pagetra_kernels as kernels
from pagetra_firmware.pocsag.batches import PageAssembler
from pagetra_firmware.pocsag.carrier import CarrierGate
from pagetra_firmware.pocsag.pages import PageReader
from pagetra_firmware.pocsag.words import BAUDS, POLARITIES, RECORD_LENGTH, Word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from pagetra_firmware.pocsag.batches import Page
    from pagetra_firmware.protocols import Event, Options, Samples

# Source: the kernel's number for it, and the bits in a sample.
_SOURCES = {"audio": (0, 16), "iq": (1, 32), "pin": (2, 1)}


class Monitor:
    def __init__(self, source: str, rate_hz: int, options: "Options") -> None:
        bauds = options.get("bauds", BAUDS)
        polarity = options.get("polarity", "auto")
        if source not in _SOURCES:
            raise ValueError(f"POCSAG cannot be received from {source}")
        if polarity not in POLARITIES or any(baud not in BAUDS for baud in bauds):
            raise ValueError("unknown bit rate or polarity")
        source_number, self._sample_bits = _SOURCES[source]
        lanes = sum(1 << index for index, baud in enumerate(BAUDS) if baud in bauds)
        self._demodulator = kernels.pocsag_open(
            source_number, rate_hz, lanes, POLARITIES[polarity]
        )
        self._rate_hz = rate_hz
        self._reader = PageReader(options)
        self._assemblers = {baud: PageAssembler(self._add_page) for baud in bauds}
        self._gates = {baud: CarrierGate(self._assemblers[baud]) for baud in bauds}
        self._record = array("i", [0] * RECORD_LENGTH)
        self._samples = 0
        self._events: list[Event] = []
        self.on_page: Callable[[Page, Event], None] | None = None

    def feed(self, samples: "Samples") -> "Sequence[Event]":
        self._hear(samples)
        return self._take_events()

    def skip(self, sample_count: int) -> None:
        """Let time pass without its samples. Any page that this ends comes with the next feed."""
        self._withhold(sample_count)

    def flush(self) -> "Sequence[Event]":
        kernels.pocsag_flush(self._demodulator)
        self._take_words()
        for baud in sorted(self._gates):
            self._gates[baud].close(is_end_of_input=True)
        self._events.append(self._summary())
        return self._take_events()

    def _hear(self, samples: "Samples") -> None:
        offset = 0
        while offset < len(samples):
            reached = kernels.pocsag_feed(self._demodulator, samples, offset)
            self._samples += (reached - offset) * 8 // self._sample_bits
            offset = reached
            self._take_words()

    def _withhold(self, sample_count: int) -> None:
        kernels.pocsag_skip(self._demodulator, sample_count)
        self._samples += sample_count
        for baud in sorted(self._gates):
            self._gates[baud].pause()

    def _take_words(self) -> None:
        while kernels.pocsag_take(self._demodulator, self._record):
            self._add_word(Word(self._record, self._samples))

    def _add_word(self, word: Word) -> None:
        self._gates[word.baud].add(word)

    def _add_page(self, page: "Page") -> None:
        event = self._reader.read(page, self._rate_hz)
        self._events.append(event)
        if self.on_page:
            self.on_page(page, event)

    def _summary(self) -> "Event":
        assemblers = self._assemblers.values()
        return {
            "type": "summary",
            "protocol": "pocsag",
            "t_ms": self._samples * 1000 // self._rate_hz,
            "blocks_ok": sum(assembler.words_ok for assembler in assemblers),
            "blocks_failed": sum(assembler.words_failed for assembler in assemblers),
        }

    def _take_events(self) -> "Sequence[Event]":
        if not self._events:
            return ()
        events, self._events = self._events, []
        return events
