"""A test transmitter's frames: from entries to phases, levels and FSK."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.bit_arrays import bits_of
from pagetra.channel.radio import Complex, Real, held, modulate_frequency
from pagetra.codes.bch import codeword
from pagetra.modes.flex.words import INSTRUCTION, SHORT, Entry, address_words, checked

Levels = NDArray[np.int64]  # -3, -1, 1 or 3, at 3200 a second whatever the mode

LEVEL_RATE_HZ = 3200
PHASE_WORDS = 88
FRAMES_A_CYCLE = 128
OUTER_DEVIATION_HZ = 4800
_SMOOTHING_HZ = 3900  # Transmitters round the edges, to stay within their channel.
_ONES = (1 << 21) - 1


@dataclass(frozen=True)
class Speed:
    code: int
    symbol_rate: int
    levels: int

    @property
    def bit_rate(self) -> int:
        return self.symbol_rate * self.levels // 2

    @property
    def phase_count(self) -> int:
        return self.bit_rate // 1600


SPEEDS = {
    "1600/2": Speed(0x78F3, 1600, 2),
    "3200/2": Speed(0x84E7, 3200, 2),
    "3200/4": Speed(0x4F97, 1600, 4),
    "6400/4": Speed(0x215F, 3200, 4),
}


@dataclass
class Phase:
    entries: list[Entry] = field(default_factory=list)
    further_words: Sequence[int] = ()  # of block information

    def has_room_for(self, entry: Entry) -> bool:
        entries = [*self.entries, entry]
        start = 1 + len(self.further_words)
        return start + sum(one.size for one in entries) <= PHASE_WORDS

    def words(self) -> list[int]:
        """Without idle words."""
        addresses = [word for entry in self.entries for word in address_words(entry.capcode)]
        vector_start = 1 + len(self.further_words) + len(addresses)
        vectors: list[int] = []
        messages: list[int] = []
        for entry in self.entries:
            has_start = entry.vector >> 4 & 7 not in (SHORT, INSTRUCTION)
            start = has_start * (vector_start + len(addresses) + len(messages))
            in_vector = len(address_words(entry.capcode)) - 1
            vectors += [checked(entry.vector | start << 7), *[*entry.words, 0][:in_vector]]
            messages += entry.words[in_vector:]
        words = [checked(len(self.further_words) << 8 | vector_start << 10), *self.further_words]
        return words + addresses + vectors + messages


def frame_levels(speed: Speed, number: int, phases: Sequence[Sequence[int]]) -> Levels:
    """`number` counts frames from the start of the hour. `phases` holds each one's words."""
    cycle, frame = divmod(number % (15 * FRAMES_A_CYCLE), FRAMES_A_CYCLE)
    mode = speed.code << 16 | 0x5939
    opening = bits_of(f"{0xAAAAAAAA:032b}{mode:032b}{0x5555:016b}{~mode % (1 << 32):032b}")
    first_sync = np.concatenate([opening, _codeword_bits(checked(cycle << 4 | frame << 8))])
    streams = np.array(
        [
            _interleaved(
                _with_idle_words(words, is_second_bit=speed.levels == 4 and index % 2 == 1)
            )
            for index, words in enumerate([*phases, *[Phase().words()] * 4][: speed.phase_count])
        ]
    )
    symbols = np.concatenate([_second_sync(speed), _symbols(streams.T.ravel(), speed.levels)])
    repeats = LEVEL_RATE_HZ // speed.symbol_rate
    return np.concatenate([_symbols(first_sync, 2).repeat(2), symbols.repeat(repeats)])


def frequency_hz(levels: Levels, rate_hz: float) -> Real:
    width_samples = np.sqrt(np.log(2)) / (2 * np.pi * _SMOOTHING_HZ) * rate_hz
    reach = int(4 * width_samples) + 1
    taps = np.exp(-((np.arange(-reach, reach + 1) / width_samples) ** 2) / 2)
    steps = held(levels.astype(float) * OUTER_DEVIATION_HZ / 3, LEVEL_RATE_HZ, rate_hz)
    return np.convolve(steps, taps / taps.sum(), "same")


def fsk(levels: Levels, rate_hz: float) -> Complex:
    return modulate_frequency(frequency_hz(levels, rate_hz), rate_hz)


def _with_idle_words(words: Sequence[int], is_second_bit: bool) -> list[int]:
    """Idle second bits are all zeros, so that an idle signal has only the outer levels."""
    places = range(len(words), PHASE_WORDS)
    return [*words, *(0 if place % 2 or is_second_bit else _ONES for place in places)]


def _codeword_bits(word: int) -> NDArray[np.uint8]:
    """The lowest bit is sent first."""
    return bits_of(f"{codeword(int(f'{word:021b}'[::-1], 2)):032b}")


def _interleaved(words: Sequence[int]) -> NDArray[np.uint8]:
    blocks = np.array([_codeword_bits(word) for word in words]).reshape(-1, 8, 32)
    return blocks.transpose(0, 2, 1).ravel()


def _symbols(bits: NDArray[np.uint8], levels: int) -> Levels:
    signs = 2 * bits.astype(np.int64) - 1
    return 3 * signs if levels == 2 else signs[0::2] * (2 - signs[1::2])


def _second_sync(speed: Speed) -> Levels:
    word = _symbols(bits_of(f"{0xED84:016b}"), speed.levels)
    half = np.concatenate([np.resize([3, -3], speed.symbol_rate // 80 - len(word)), word])
    return np.concatenate([half, -half])
