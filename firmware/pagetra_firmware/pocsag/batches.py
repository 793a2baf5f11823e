"""Gathers the words of a batch into pages, and keeps account of what is in doubt."""

from pagetra_firmware.pocsag.words import IDLE_DATA, LAST_SLOT, ODDS_BIT, PAYLOAD_MASK, SYNC_SLOT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pagetra_firmware.pocsag.words import Word

_READABLE_MARGIN = 2 * ODDS_BIT
_SURE_MARGIN = 6 * ODDS_BIT
_CREDIBLE_EVIDENCE = 8 * ODDS_BIT
_CERTAIN = 1 << 16  # doubt is a chance of error, in this many parts
_DAMAGING_DOUBT = _CERTAIN // 500
# Margins take all words to be equally likely. Addresses are rarer, and tone-only pages rarer yet.
_ADDRESS_WEIGHT = 4
_TONE_WEIGHT = 8


def _doubt_of(word: "Word") -> int:
    whole_bits, quarters = divmod(min(word.margin, 17 * ODDS_BIT), ODDS_BIT)
    return (_CERTAIN - quarters * _CERTAIN // 7) >> whole_bits


class Page:
    """An address and the payloads that follow it."""

    def __init__(self, address: "Word", follows_trusted: bool) -> None:
        self.address = address
        self.payloads: list[int] = []
        self.bad_words: list[int] = []  # places in `payloads`
        self.corrected_bits = address.corrected_bits
        self.doubt = _ADDRESS_WEIGHT * _doubt_of(address)
        # Set when no word marked the end: only padding can then show that nothing is missing.
        self.needs_padding = False
        self.ends_with_idle = False
        self._evidence = max(0, address.evidence)
        self._has_trusted_neighbours = follows_trusted

    def is_in_doubt(self, further_doubt: int = 0) -> bool:
        weight = 1 if self.payloads else _TONE_WEIGHT
        return weight * (self.doubt + further_doubt) > _DAMAGING_DOUBT

    def is_credible(self) -> bool:
        """Noise in a fade also makes addresses, but they are weak and in weak company."""
        if self.payloads and self._evidence >= _CREDIBLE_EVIDENCE:
            return True
        if self.address.is_stuck():
            return False  # Some transmitters fill their batches with zeros.
        stands_out = self._has_trusted_neighbours or self._evidence >= _CREDIBLE_EVIDENCE
        return stands_out and self.address.margin >= 2 * _SURE_MARGIN

    def meet(self, word: "Word") -> None:
        """Note a word that comes after the address, whether it belongs to the page or not."""
        if not self.payloads and not word.is_trusted:
            self._has_trusted_neighbours = False

    def extend(self, word: "Word") -> None:
        doubt = _CERTAIN if word.is_stuck() or not word.is_message else _doubt_of(word)
        if doubt > _DAMAGING_DOUBT:
            self.bad_words.append(len(self.payloads))
        self.payloads.append(word.data & PAYLOAD_MASK)
        self.corrected_bits += word.corrected_bits if word.is_trusted else 0
        self.doubt += doubt
        self._evidence += max(0, word.evidence)


class PageAssembler:
    def __init__(self, deliver: "Callable[[Page], None]", max_words: int) -> None:
        self.words_ok = self.words_failed = 0
        self._deliver, self._max_words = deliver, max_words
        self.page: Page | None = None  # under way
        self._last: Word | None = None
        self._unreadable: Word | None = None  # may be the page's end, or part of it

    def add(self, word: "Word") -> None:
        follows_trusted = self._last is not None and self._last.is_trusted
        # In a burst of noise, a new address is less likely than more of the same.
        is_wary = not follows_trusted and not word.is_message
        is_readable = word.margin >= (_SURE_MARGIN if is_wary else _READABLE_MARGIN)
        self.words_ok += is_readable
        self.words_failed += not is_readable
        if word.slot != SYNC_SLOT:
            self._continue_page(word, is_readable)
            if is_readable and not word.is_message and word.data != IDLE_DATA:
                self.page = Page(word, follows_trusted)
        self._last = word

    def interrupt(self, is_end_of_input: bool, has_carrier_gone: bool, is_cut: bool) -> None:
        """No word will follow the last."""
        page, last = self.page, self._last
        if page and last:
            is_last_word = last.slot == LAST_SLOT or (has_carrier_gone and not page.payloads)
            page.needs_padding = is_cut or not is_last_word or self._unreadable is not None
            if page.payloads or not page.needs_padding or is_end_of_input:
                self._finish(page)
        self.page = self._last = self._unreadable = None

    def _continue_page(self, word: "Word", is_readable: bool) -> None:
        page, unreadable = self.page, self._unreadable
        if not page:
            return
        page.meet(word)
        self._unreadable = None
        if is_readable and not word.is_message:
            # A doubtful end word may really be more of the message.
            page.ends_with_idle = word.data == IDLE_DATA and not unreadable
            page.needs_padding = bool(unreadable) or page.is_in_doubt(_doubt_of(word))
            self._finish(page)
            return
        if unreadable:
            page.extend(unreadable)
        if word.is_message:
            page.extend(word)
        else:
            self._unreadable = word
        if len(page.payloads) >= self._max_words:
            page.doubt = _CERTAIN
            self._finish(page)

    def _finish(self, page: Page) -> None:
        self.page = self._unreadable = None
        if page.is_credible():
            self._deliver(page)
