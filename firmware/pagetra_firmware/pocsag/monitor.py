"""The POCSAG monitor: every RIC, at all three rates and in both polarities at once."""

from array import array

import pagetra_kernels as kernels
from pagetra_firmware.pocsag.batches import PageAssembler
from pagetra_firmware.pocsag.carrier import CarrierGate
from pagetra_firmware.pocsag.options import BAUDS, POLARITIES
from pagetra_firmware.pocsag.pages import PageReader
from pagetra_firmware.pocsag.words import RECORD_LENGTH, Word
from pagetra_firmware.streaming import StreamingReceiver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pagetra_firmware.pocsag.batches import Page
    from pagetra_firmware.pocsag.framing import FrameCheck
    from pagetra_firmware.protocols import Event, Options

_KERNEL_SOURCES = ("audio", "iq", "pin")
_NO_OFFSET = 32768


def _checked(gate: CarrierGate, source: str, options: "Options") -> "CarrierGate | FrameCheck":
    if not options["checks_framing"]:
        return gate
    from pagetra_firmware.pocsag import framing

    # A board knows when it loses ticks, but a sound card does not say.
    return framing.FrameCheck(gate, holds_all=options["holds_batches"] and source != "pin")


class Monitor(StreamingReceiver):
    def __init__(self, source: str, rate_hz: int, options: "Options") -> None:
        bauds = options["bauds"] or BAUDS
        if source not in _KERNEL_SOURCES:
            raise ValueError(f"POCSAG cannot be received from {source}")
        lanes = sum(1 << index for index, baud in enumerate(BAUDS) if baud in bauds)
        polarities = 1 + POLARITIES.index(options["polarity"])
        state = kernels.pocsag_open(_KERNEL_SOURCES.index(source), rate_hz, lanes, polarities)
        super().__init__(
            "pocsag", source, rate_hz, state, kernels.pocsag_feed, kernels.pocsag_flush
        )
        self._reader = PageReader(options)
        self.assemblers = {
            baud: PageAssembler(self._add_page, options["page_words"]) for baud in bauds
        }
        self._checks = {
            baud: _checked(CarrierGate(self.assemblers[baud]), source, options) for baud in bauds
        }
        self._record = array("i", [0] * RECORD_LENGTH)
        self.on_page: Callable[[Page, Event], None] | None = None

    def skip(self, sample_count: int) -> None:
        """Let time pass without its samples. Any page that this ends comes with the next feed."""
        self._withhold(sample_count)

    def is_quiet(self) -> bool:
        """Whether a short gap would cost no page."""
        return bool(kernels.pocsag_is_quiet(self._state))

    def take_offset_hz(self) -> "int | None":
        offset = kernels.pocsag_offset(self._state)
        return None if offset == _NO_OFFSET else offset * self._rate_hz >> 16

    def _finish(self) -> None:
        for baud in sorted(self._checks):
            self._checks[baud].close(is_end_of_input=True)

    def _withhold(self, sample_count: int) -> None:
        kernels.pocsag_skip(self._state, sample_count)
        for baud in sorted(self._checks):
            self._checks[baud].pause()
        self._samples += sample_count

    def _take_findings(self) -> None:
        while kernels.pocsag_take(self._state, self._record):
            self._add_word(Word(self._record, self._samples))

    def _add_word(self, word: Word) -> None:
        self._checks[word.baud].add(word)

    def _add_page(self, page: "Page") -> None:
        event = self._reader.read(page)
        self._emit(event, page.address.start_sample)
        if self.on_page:
            self.on_page(page, event)

    def _summary(self) -> "Event":
        assemblers = self.assemblers.values()
        return {
            "type": "summary",
            "blocks_ok": sum(assembler.words_ok for assembler in assemblers),
            "blocks_failed": sum(assembler.words_failed for assembler in assemblers),
        }
