"""The native module. Soft bits are signed bytes: positive means 0, zero means erased."""

from typing_extensions import Buffer

class State:
    """A kernel's working memory, opaque to Python."""

def bch_encode(data: int, bits: Buffer, /) -> int:
    """Write the 32 bits of the codeword for 21 data bits, one a byte."""

def bch_correct(words: Buffer, /) -> int:
    """Correct up to two bits of each uint32 in place; return how many words had more."""

def bch_choose(soft: Buffer, verdict: Buffer, /) -> int:
    """Chase-decode 32 soft bits to 21 data bits. `verdict` gets int32 cost and margin."""

def pocsag_open(source: int, rate_hz: int, lanes: int, polarities: int, /) -> State:
    """Start a demodulator; see pocsag/demodulator.h."""

def pocsag_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until a word is ready. Returns the offset reached."""

def pocsag_skip(state: State, count: int, /) -> int:
    """Let the time of `count` samples pass without them."""

def pocsag_look(state: State, /) -> int:
    """Judge the newest samples for a preamble; see pocsag/preamble.h."""

def pocsag_flush(state: State, /) -> int:
    """End the input."""

def pocsag_take(state: State, record: Buffer, /) -> int:
    """Write the next word as 9 int32 (see pocsag/lane.h) and return 1, or return 0."""

def pack_signs(words: Buffer, packed: Buffer, /) -> int:
    """Pack the top bits of int16 words, 8 a byte, the first in the top bit."""
