"""Tells a transmitter's words from the noise around them.

A quarter of all random words can be "corrected", so no word is believed alone. Words wait here
until they and their followers hold enough evidence, and are dropped if it never comes.
"""

from pagetra_firmware.pocsag.words import LAST_SLOT, ODDS_BIT, SYNC_SLOT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.pocsag.batches import PageAssembler
    from pagetra_firmware.pocsag.words import Word

# Noise gathers n bits of evidence once in 2^n tries. A search makes 2^27 tries an hour.
_TO_START = 46 * ODDS_BIT
_TO_RESUME = 22 * ODDS_BIT
_TO_GO_ON = 15 * ODDS_BIT
_FLAWLESS_WORD = 8 * ODDS_BIT
_WORST_WORD = -12 * ODDS_BIT  # a burst of interference must not outweigh the words after it
_LOSS_WORDS = 4
_MAX_WAITING_WORDS = 68  # four batches; weak and bad words by turns would wait for ever


class CarrierGate:
    def __init__(self, assembler: "PageAssembler") -> None:
        self._assembler = assembler
        self._waiting: list[Word] = []
        self._evidence = 0
        self._needed = _TO_START
        self._strikes = 0
        self._awaits_sync = False

    def add(self, word: "Word") -> None:
        """With no frame check before it, it drops all from a cut to the next sync word."""
        if word.has_moved():
            self._waiting.clear()
            self.pause(is_cut=True)
            self._awaits_sync = True
        if self._awaits_sync:
            self._awaits_sync = word.slot != SYNC_SLOT or not word.is_trusted
        if not self._awaits_sync:
            self.add_framed(word)

    def add_framed(self, word: "Word") -> None:
        if word.starts_lock:
            self.close()
        self._waiting.append(word)
        self._evidence += max(word.evidence, _WORST_WORD)
        self._strikes = max(0, self._strikes - 1) if word.is_trusted else self._strikes + 1
        if word.ends_lock:
            self.close()
        elif self._evidence >= self._needed:
            self._release(len(self._waiting))
            self._needed = _TO_GO_ON
        elif self._needed == _TO_GO_ON:
            if self._strikes >= _LOSS_WORDS or len(self._waiting) >= _MAX_WAITING_WORDS:
                self._lose(is_end_of_input=False)
        elif self._evidence <= 0 or len(self._waiting) >= _MAX_WAITING_WORDS:
            self._release(0)

    def pause(self, is_cut: bool = False) -> None:
        """Some words will not be heard, or were cut out. That ends any page, but not the lock."""
        needed, evidence = self._needed, self._evidence
        if needed == _TO_GO_ON:
            self._lose(is_end_of_input=False, is_cut=is_cut)
        self._release(0)
        self._needed, self._evidence = needed, 0 if needed == _TO_GO_ON else evidence

    def close(self, is_end_of_input: bool = False) -> None:
        """End a lock, and with it any open page."""
        if self._needed == _TO_GO_ON:
            self._lose(is_end_of_input)
        self._release(0)
        self._needed = _TO_START

    def _lose(self, is_end_of_input: bool, is_cut: bool = False) -> None:
        # The last words have no followers to speak for them. They are kept if they are flawless,
        # or reach a place where a transmission would end.
        kept = 0
        for index, word in enumerate(self._waiting):
            if not word.is_trusted:
                break
            if (
                is_end_of_input
                or is_cut
                or word.slot == LAST_SLOT
                or word.evidence >= _FLAWLESS_WORD
            ):
                kept = index + 1
        has_gone = kept < len(self._waiting) and not self._waiting[kept].is_solid()
        self._release(kept)
        self._assembler.interrupt(is_end_of_input, has_carrier_gone=has_gone, is_cut=is_cut)
        self._needed = _TO_RESUME

    def _release(self, count: int) -> None:
        """Pass on the first `count` waiting words, and drop the rest."""
        for index in range(count):
            self._assembler.add(self._waiting[index])
        self._waiting.clear()
        self._evidence = self._strikes = 0
