"""Holds words back until a sync word shows that they were framed and counted rightly.

When samples are lost, or one transmitter takes over from another, words go on passing the code:
read a few bits off, because it is cyclic; or whole words off, which gives an address another
frame and so another RIC. Words that such a cut may have touched are dropped or put in doubt.
"""

from pagetra_firmware.pocsag.words import LAST_SLOT, ODDS_BIT, SYNC_DATA, SYNC_SLOT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.pocsag.carrier import CarrierGate
    from pagetra_firmware.pocsag.words import Word

_DOUBTFUL_MARGIN = 6 * ODDS_BIT  # enough to read a word, and too little to vouch for its page
_CLEAR_MARGIN = 20 * ODDS_BIT  # beyond what noise gives
_NEAR_SHIFT_BITS = 3
_LUCKY_WORDS = 5  # in a row can look flawless though a bit off, one time in 1000
_SILENT_WORDS = 4  # from a missed sync word on, after which the transmission is over
_SLOTS = 17
_WORD_BITS = 32


class FrameCheck:
    """Unless it `holds_all`, it holds only from the first jolt. That misses few cuts."""

    def __init__(self, gate: "CarrierGate", holds_all: bool) -> None:
        self._gate, self._holds_all = gate, holds_all
        self._held: list[Word] = []
        self._is_guessing = False  # the slots, since the timing was regained
        self._has_missed_sync = False
        self._silent_words = 0
        self._clearest_margin = 0  # in this transmission
        self._splice_end = 0  # a sample by which the last cut had come
        self._is_near = False  # the timings before and after it

    def add(self, word: "Word") -> None:
        if word.starts_lock:
            self._end_before(word)
        elif word.has_moved():
            if word.is_regained():
                self._cut_before(word)
            if word.is_renumbered():
                self._renumber()
        if word.start_sample < self._splice_end:
            self._check_splice(word)
        self._held.append(word)
        if word.margin > self._clearest_margin:
            self._clearest_margin = word.margin
        self._silent_words = 0 if word.is_solid() else self._silent_words + 1
        if word.slot == SYNC_SLOT:
            self._has_missed_sync = not word.is_trusted
        if word.slot == SYNC_SLOT and word.is_trusted:
            self._is_guessing = False
            self._release(keeps_last=word.is_jolted())
        elif word.ends_lock or (self._has_missed_sync and self._silent_words >= _SILENT_WORDS):
            self._settle()
        elif len(self._held) == 1 and not (self._holds_all or self._is_in_doubt(word)):
            self._release()

    def pause(self) -> None:
        """Some words will not be heard, but their time is counted."""
        if self._is_guessing:
            self._doubt(0, only_addresses=True)
        self._release()
        self._gate.pause()

    def close(self, is_end_of_input: bool) -> None:
        self._settle(is_end_of_input=is_end_of_input)
        self._gate.close(is_end_of_input)

    def _is_in_doubt(self, word: "Word") -> bool:
        return self._is_guessing or self._has_missed_sync or word.is_jolted()

    def _check_splice(self, word: "Word") -> None:
        """It may hold bits from both sides of the cut."""
        if word.is_fixed():
            self._splice_end = 0
        elif self._is_near or word.corrected_bits:
            word.margin = 0
        else:
            word.margin = min(word.margin, _DOUBTFUL_MARGIN)

    def _end_before(self, sync_word: "Word") -> None:
        self._drop_from(sync_word)
        is_cut = bool(self._held) and self._held[-1].is_solid()
        if is_cut and self._bits_off_grid(sync_word) == 0:
            self._renumber()
            self._release()
        self._settle(is_cut=is_cut)
        self._is_guessing, self._clearest_margin = False, 0

    def _cut_before(self, word: "Word") -> None:
        held, since = self._held, self._after_last_fixed_word()
        while since and held[since - 1].is_jolted():
            since -= 1
        jolt = self._first_jolt(since)
        self._is_near = not held or self._bits_off_grid(word) <= _NEAR_SHIFT_BITS
        if held:
            # The cut lay in or before the first word that was jolted, which may be the one unsent.
            last = min(jolt, len(held) - 1)
            bits = _WORD_BITS * (1 + jolt - last) - _NEAR_SHIFT_BITS - 1
            self._splice_end = held[last].start_sample + (word.length_256ths * bits >> 13)
        del held[jolt:]
        self._drop_from(word)
        if self._is_near:
            self._doubt(max(since, len(held) - _LUCKY_WORDS))
        if self._is_guessing:
            self._doubt(0, only_addresses=True)
        self._release()
        self._gate.pause(is_cut=True)
        self._is_guessing, self._has_missed_sync = True, False

    def _renumber(self) -> None:
        """The next word is a sync word, so the slots can be counted back from it."""
        held, first = self._held, 0
        if not self._is_guessing:
            first = self._first_cut()
            self._doubt(first)
        for index in range(first, len(held)):
            held[index].slot = (SYNC_SLOT + index - len(held)) % _SLOTS

    def _settle(self, is_cut: bool = False, is_end_of_input: bool = False) -> None:
        """No sync word will vouch for these. The next best sign is an end in the last slot."""
        held = self._held
        end = self._count_to_the_end()
        ends_well = any(
            word.slot == LAST_SLOT and word.is_trusted and (index < end or word.is_stuck())
            for index, word in enumerate(held)
            if index >= end - 1
        )
        since = self._after_last_fixed_word()
        if end and held[end - 1].corrected_bits:
            self._doubt(end - 1, only_addresses=True)  # A cut's last scrap could pass for a tone.
        if is_cut and not ends_well:
            self._doubt(max(since, self._first_jolt(since) - _LUCKY_WORDS))
        if any(word.slot == SYNC_SLOT and word.data != SYNC_DATA for word in held[: end + 1]):
            # Another codeword lay in a sync word's place.
            self._doubt(0 if self._is_guessing else self._first_cut())
        elif ends_well or (is_end_of_input and end == len(held) and not self._is_guessing):
            self._doubt(self._first_jolt(since), only_addresses=True)
        elif self._is_guessing:
            self._doubt(0, only_addresses=True)
        elif any(word.slot == SYNC_SLOT for word in held[1:end]):
            self._doubt(self._first_cut())
        else:
            self._doubt(self._first_jolt(0))
        self._release()

    def _drop_from(self, word: "Word") -> None:
        """Those that are read again."""
        latest_start = word.start_sample - (word.length_256ths >> 9)
        while self._held and self._held[-1].start_sample > latest_start:
            self._held.pop()

    def _bits_off_grid(self, word: "Word") -> int:
        apart_256ths = word.start_sample - self._held[-1].start_sample << 8
        bits = (2 * _WORD_BITS * apart_256ths // word.length_256ths + 1) // 2 % _WORD_BITS
        return min(bits, _WORD_BITS - bits)

    def _count_to_the_end(self) -> int:
        """Of the signal. Noise gives a solid word now and then, but never outweighs its others."""
        end = total = best = 0
        for index, word in enumerate(self._held):
            is_signal = word.is_trusted and word.margin > min(
                self._clearest_margin // 4, _CLEAR_MARGIN
            )
            total += word.evidence - 2 * ODDS_BIT if is_signal else -6 * ODDS_BIT
            if total > best:
                end, best = index + 1, total
        return end

    def _first_cut(self) -> int:
        """Where whole words may first have gone. Without a jolt, it could be anywhere."""
        first = self._first_jolt(0)
        is_located = first < len(self._held) and self._held[first].slot != SYNC_SLOT
        return first if is_located else 0

    def _first_jolt(self, index: int) -> int:
        while index < len(self._held) and not self._held[index].is_jolted():
            index += 1
        return index

    def _after_last_fixed_word(self) -> int:
        index = len(self._held)
        while index and not self._held[index - 1].is_fixed():
            index -= 1
        return index

    def _doubt(self, first: int, only_addresses: bool = False) -> None:
        for word in self._held[first:]:
            if not (word.is_fixed() or (only_addresses and word.is_message)):
                word.margin = min(word.margin, _DOUBTFUL_MARGIN)

    def _release(self, keeps_last: bool = False) -> None:
        count = len(self._held) - keeps_last
        for index in range(count):
            self._gate.add_framed(self._held[index])
        del self._held[:count]
