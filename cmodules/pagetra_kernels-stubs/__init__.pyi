"""The native module. Soft bits are signed bytes: positive means 0, zero means erased."""

import sys
from collections.abc import Callable
from typing import Any

from typing_extensions import Buffer

class State:
    """A kernel's working memory, opaque to Python."""

if sys.implementation.name == "cpython":
    def _call_and_restore(state: State, function: Callable[[], Any], /) -> Any:
        """Private. Call `function`, and then undo all that it did to `state`."""

# The BCH code of POCSAG and FLEX

def bch_encode(data: int, bits: Buffer, /) -> int:
    """Write the 32 bits of the codeword for 21 data bits, one a byte."""

def bch_correct(words: Buffer, /) -> int:
    """Correct up to two bits of each uint32 in place; return how many words had more."""

def bch_choose(soft: Buffer, verdict: Buffer, /) -> int:
    """Chase-decode 32 soft bits to 21 data bits. `verdict` gets int32 cost and margin."""

# POCSAG

def pocsag_open(source: int, rate_hz: int, baud_mask: int, polarities: int, /) -> State:
    """Start a demodulator.

    `source` is 0 for int16 audio (8000 samples/s or more), 1 for int16 I/Q (19200 or more), or 2
    for a pin's ticks, 8 a byte (38400 or more). `baud_mask` is the sum of 1, 2 and 4 for 512, 1200
    and 2400 bit/s. `polarities` is 1 for normal, 2 for inverted, or 3 for both.
    """

def pocsag_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until there is something to take. Returns the offset."""

def pocsag_skip(state: State, count: int, /) -> int:
    """Let the time of `count` samples pass without them."""

def pocsag_look(state: State, /) -> int:
    """Judge the newest samples for a preamble, at the lowest of the rates.

    Returns 0 for none, 1 if it must listen longer, 2 for a preamble, or 3 if one has given way to
    faster pulses.
    """

def pocsag_is_quiet(state: State, /) -> int:
    """Whether no rate has a transmission or its preamble."""

def pocsag_is_locked(state: State, /) -> int:
    """Whether a transmission is being followed, at any rate."""

def pocsag_offset(state: State, /) -> int:
    """The middle of the tones in 65536ths of the rate of I/Q, or 32768 without a steady lock."""

def pocsag_flush(state: State, /) -> int:
    """End the input."""

def pocsag_take(state: State, record: Buffer, /) -> int:
    """Write the next word as 9 int32 and return 1, or return 0.

    They are the bit rate; the slot, 0 to 15, or 16 for sync; flags; the 21 data bits; the bits
    corrected; log odds against the next best word, and against noise; the age of its start in
    samples; and its length in 256ths of a sample. The flags include 1 for inverted, 2 for a
    transmission's first word, 4 for its last, and 8 for trusted.
    """

def pocsag_gather_pages(state: State, style: int, max_words: int, /) -> int:
    """From now on, gather the words into pages, for `pocsag_take_finding`. Call it only once.

    `style` is 0, or 2 to hold each batch until the next sync word confirms it, or 4 to give each
    word as well. A page is cut at `max_words`, and is then in doubt.
    """

def pocsag_take_finding(state: State, record: Buffer, /) -> int:
    """Write 26 int32, and return 1 for a piece of a page, 2 for a word, or else 0.

    A word is as from `pocsag_take`. A piece is the bit rate, RIC, function, flags, age in samples,
    bits corrected, a bit for each bad payload, the count of payloads, and up to 16 payloads of 20
    bits. Its flags include 1 for a page's first piece, 2 for its last, 4 for credible and 8 for in
    doubt. The last two values count good and failed words since the last call.
    """

def pocsag_take_unfinished(state: State, record: Buffer, rate_index: int, /) -> int:
    """Write a piece of the page under way at one of the rates and return 1, or return 0."""

def pocsag_split_symbols(payloads: Buffer, symbol_bits: int, symbols: Buffer, /) -> int:
    """Cut int32 payloads into symbols of a byte each, and return the bits left over."""

# FLEX

def flex_cut(words: Buffer, skipped_bits: int, field_bits: int, fields: Buffer, /) -> int:
    """Fill `fields`, a byte each, with fields of 1 to 8 bits from int32 words of 21 bits.

    The words are one stream, lowest bit first, which is read from `skipped_bits` on. Beyond its
    end come zeros.
    """

def flex_sum_of_parts(words: Buffer, checksum_bits: int, /) -> int:
    """The sum of each int32 word's bits 0 to 7, 8 to 15 and 16 to 20, for FLEX's checksums.

    The lowest `checksum_bits` of the first word are left out.
    """

def flex_open(source: int, rate_hz: int, /) -> State:
    """Start a demodulator for all four speeds.

    `source` is 0 for int16 audio (16000 to 50000 samples/s), 1 for int16 I/Q (19200 to 50000), or
    2 for a pin's ticks, 8 a byte (76800 to 400000, and a multiple of 8).
    """

def flex_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until a block is ready. Returns the offset reached."""

def flex_ready_block(state: State, /) -> int:
    """The number of the block that waits to be taken, or -1."""

def flex_take(
    state: State, heading: Buffer, words: Buffer, margins: Buffer, corrections: Buffer, /
) -> int:
    """Put the ready block in its place among a frame's 352 words and return 1, or return 0."""

def flex_splices(state: State, /) -> int:
    """A bit for each block of the frame so far, the first lowest.

    It is set where other words may have taken the frame's place: another transmitter's, or later
    ones after lost samples.
    """

def flex_end_frame(state: State, /) -> int:
    """Pass over the rest of this frame."""

def flex_is_in_frame(state: State, /) -> int:
    """Whether a frame is being read."""

def flex_flush(state: State, /) -> int:
    """The input has a gap here, or has ended."""

# TETRA's convolutional code and CRC

def viterbi_decode(soft: Buffer, depth: int, decisions: Buffer, bits: Buffer, /) -> int:
    """Decode K + 4 rows of 4 soft bits into K packed bits, and return K.

    The code has 16 states, the polynomials 31, 27, 35 and 33 in octal, and a tail of four zeros.
    `depth` is a traceback of 32 or 64, or 0 for the whole block. `decisions` is working memory: 2
    * depth uint16, or K + 4 for the whole block.
    """

def viterbi_count_errors(soft: Buffer, bits: Buffer, /) -> int:
    """Encode the bits again, and count the soft bits that disagree."""

def viterbi_count_first_errors(soft: Buffer, bits: Buffer, /) -> int:
    """As `viterbi_count_errors`, for the first of the four outputs only."""

def soft_from_input(codes: Buffer, input: int, input_bits: int, soft: Buffer, /) -> int:
    """Turn input codes, a byte each, into soft bits from -31 to 31.

    `input` is 0 for signed bytes, 1 for sign and magnitude, or 2 for two's complement. The last
    two are the low `input_bits` of the byte, 1 to 6.
    """

def crc16(data: Buffer, /) -> int:
    """The remainder by x^16 + x^12 + x^5 + 1, from a register of zeros."""

# TETRA

def tetra_open(takes_bits: int, /) -> State:
    """Start a receiver of int16 I/Q at 36000 samples/s, or of bits, one a byte.

    It locks on one good sync burst, and then gives every slot until half a second has been poor.
    """

def tetra_expect(state: State, cell: int, /) -> int:
    """From now on, also lock on normal bursts that have this scrambling code."""

def tetra_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until a burst is ready. Returns the offset reached."""

def tetra_restart(state: State, /) -> int:
    """Forget all that it has heard and been told, as if it had just been opened."""

def tetra_flush(state: State, /) -> int:
    """End the input."""

def tetra_take(state: State, record: Buffer, payload: Buffer, /) -> int:
    """Write the next burst's 5 int32 and 462 soft bits and return 1, or return 0."""

def tetra_allow(state: State, passes: int, /) -> int:
    """Let each slot earn this many passes for `tetra_retry`, up to 16. At first it earns none."""

def tetra_retry(state: State, channel: int, is_second_half: int, bits: Buffer, /) -> int:
    """Decode a block of the last burst iteratively, with the cell from `tetra_expect`.

    It is for a block from I/Q that has failed its CRC. Writes 54 bytes, and returns the bits
    corrected, or -1 if it fails again or no passes are saved up.
    """

def tetra_symbols(state: State, pairs: Buffer, /) -> int:
    """Write the last burst's 256 symbols as int8 I and Q."""

def tetra_coder_open(cell: int, depth: int, /) -> State:
    """Start a channel decoder for one cell, with traffic interleaved over `depth` slots."""

def tetra_coder_restart(coder: State, cell: int, depth: int, /) -> int:
    """Make it as new, for another cell or depth. A fragmented heap cannot hold a second one."""

def tetra_decode(coder: State, channel: int, soft: Buffer, bits: Buffer, /) -> int:
    """Decode a block into 54 bytes. Returns the bits corrected, or ~that for a bad CRC."""

# The turbo code

def turbo_interleaver(places: Buffer, /) -> int:
    """Fill a buffer of K uint16 with the turbo interleaver."""

def turbo_open(max_bits: int, window: int, c: int, input: int, input_bits: int, /) -> State:
    """Start a turbo decoder for blocks of up to `max_bits`: 2 to 5533, or 6144 on a desktop.

    `window` is 32 or 64 steps. `c` is log-MAP's input units a nat, up to 17; 0 or 1 gives max-log-
    MAP. `input` and `input_bits` are as for `soft_from_input`.
    """

def turbo_load(state: State, soft: Buffer, bit_count: int, rate: int, /) -> int:
    """Start on a block. Returns 1 if the interleaver had to be rebuilt."""

def turbo_iterate(state: State, scale: int, limit: int, /) -> int:
    """Run half an iteration, and return the size of the smallest extrinsic value."""

def turbo_decide(state: State, bits: Buffer, /) -> int:
    """Write the decisions, packed. Returns 1 if they end in a good TETRA CRC."""

def turbo_repair(state: State, bits: Buffer, candidates: int, /) -> int:
    """Flip some of the least sure bits so that the CRC is good. Returns how many, or 0."""

def turbo_feed_back(state: State, soft: Buffer, rate: int, /) -> int:
    """Move the block's systematic values towards what is now believed of them."""

def turbo_mark_errors(state: State, marks: Buffer, /) -> int:
    """Write a packed 1 for each systematic input that disagrees with its decision."""

def turbo_count_errors(state: State, /) -> int:
    """Count the systematic inputs that disagree with the decisions."""

# TEDS

def teds_layout(cells: Buffer, levels: Buffer, header_rows: Buffer, /) -> int:
    """Write the layout of a burst, for 8, 16, 32 or 48 subcarriers.

    `cells` gets 34 bytes a subcarrier, going up in frequency and then on in time. A cell's low two
    bits are 0 for payload, 1 for header or 2 for a known symbol; 4 marks the second antenna's, and
    the bits above count its quarter turns. `levels` gets 3 rows of 8 int8: each label's level on
    an axis of 1, 2 and 3 bits. `header_rows` gets the 5 uint16 that generate the header's code.
    """

def teds_interleaver_step(coded_bits: int, /) -> int:
    """The block interleaver's step for this length."""

def teds_open(subcarriers: int, /) -> State:
    """Start a modem for 8, 16, 32 or 48 subcarriers.

    It takes int16 I/Q at 43200 or 86400 samples/s for the first two, and 172800 for the others. It
    gives whatever looks like a burst until `teds_lock`, and then every slot.
    """

def teds_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until a burst is ready. Returns the offset reached."""

def teds_flush(state: State, /) -> int:
    """End the input."""

def teds_take(state: State, /) -> int:
    """Move on to the next burst and return its age in samples, or return 0."""

def teds_estimate(state: State, antennas: int, /) -> int:
    """Estimate the burst's channel, and return its SNR in tenths of a decibel."""

def teds_impose(state: State, gains: Buffer, /) -> int:
    """Use this channel instead: for each antenna, an int16 pair a cell."""

def teds_steer(state: State, timing_shift: int, frequency_shift: int, /) -> int:
    """Correct timing and tuning by the channel. Returns the tuning error in hertz."""

def teds_retune(state: State, offset_hz: int, /) -> int:
    """Demodulate the burst again, at the corrected timing and this tuning."""

def teds_lock(state: State, is_locked: int, /) -> int:
    """Follow on from this burst, or go back to searching."""

def teds_expect(state: State, samples_ahead: int, /) -> int:
    """Lock on a burst that is known to start this far ahead, exactly in tune."""

def teds_header(state: State, /) -> int:
    """The burst's 20 header bits."""

def teds_refine(state: State, axis_bits: int, soft: Buffer, /) -> int:
    """Improve the gains by these soft bits of the payload."""

def teds_payload(state: State, axis_bits: int, soft: Buffer, /) -> int:
    """Write the payload's soft bits, and return how many."""

# DMR

def dmr_open(source: int, /) -> State:
    """Start a demodulator, which gives each burst that has a sync word.

    `source` is 0 or 1 for int16 audio at 24000 or 48000 samples/s, 2 for int16 I/Q at 24000, or 3
    for bits, one a byte.
    """

def dmr_feed(state: State, samples: Buffer, offset: int, /) -> int:
    """Take bytes from `offset` on, until a burst is ready. Returns the offset reached."""

def dmr_flush(state: State, /) -> int:
    """End the input."""

def dmr_take(state: State, record: Buffer, levels: Buffer, /) -> int:
    """Write the next burst's 3 int32 and 144 levels and return 1, or return 0."""

def dmr_reread(state: State, costs: Buffer, /) -> int:
    """Read the last burst again with the sequence detector, and return 1.

    For each of the 144 symbols but the sync word's it writes four bytes: how badly each level
    fits, from -3 up. It returns 0 without I/Q, and in a module for a small board.
    """

def dmr_scatter(state: State, /) -> int:
    """How far the last burst's symbols lie from their levels on average, in 160ths of level 1."""

def dmr_offset(state: State, /) -> int:
    """The tuning error of the last burst taken from I/Q, in 65536ths of the rate."""

def dmr_follow(state: State, /) -> int:
    """Take the last burst for speech. The middles of the next four then come as one burst."""

def dmr_decode_embedded(levels: Buffer, verdict: Buffer, payload: Buffer, /) -> int:
    """Decode the link control in the burst that `dmr_follow` leads to.

    `verdict` is as from `dmr_decode`, with colour and slot, and one reading of 9 bytes in
    `payload` if its checks pass.
    """

def dmr_coder_open() -> State:
    """Make working memory for `dmr_decode` and `trellis_decode`."""

def dmr_decode(
    coder: State, levels: Buffer, is_confirmed: int, verdict: Buffer, payload: Buffer, /
) -> int:
    """Decode a burst's 144 levels into 7 int32 and 36 bytes. Returns 1 if its check is altered.

    The verdict is the colour code; the data type; the bits corrected in those; the slot, or 0 if
    unknown; how many readings in `payload` pass the check; the bytes of each; and whether there is
    a check. With `is_confirmed`, a data block has a CRC-9. In place of levels it also takes the
    costs from `dmr_reread`.
    """

def dmr_decode_likeliest(
    coder: State, levels: Buffer, is_confirmed: int, verdict: Buffer, payload: Buffer, /
) -> int:
    """As `dmr_decode`, but only the likeliest reading of a rate 3/4 block is checked."""

def trellis_decode(coder: State, levels: Buffer, uses_list: int, payload: Buffer, /) -> int:
    """Decode 98 levels into 36 bytes. Returns how many 18-byte readings pass CRC-9."""

def dmr_packet_is_good(packet: Buffer, /) -> int:
    """Whether a packet ends in its CRC-32."""

# Samples

def pack_signs(words: Buffer, packed: Buffer, /) -> int:
    """Pack the top bits of int16 words, 8 a byte, the first in the top bit."""

def pack_i2s(words: Buffer, packed: Buffer, at: int, size_bytes: int, /) -> int:
    """Fill these bytes of `packed` with evenly spaced bits of 32-bit words, the top bit first."""

def spread_bits(bits: Buffer, packed: Buffer, ticks_a_bit: int, /) -> int:
    """Fill `packed` with ticks, repeating each bit so often. In both, the top bit is the first."""

def adc_iq_open() -> State:
    """Start turning a 12-bit ADC's alternating conversions, I first, into I/Q.

    The samples come out 5 late, without DC, and with the ADC's range as their full scale.
    """

def adc_iq_convert(state: State, ring: Buffer, first: int, samples: Buffer, /) -> int:
    """Fill `samples` with int16 I/Q from a ring of uint16 conversions, from index `first` on."""

def resampler_open(taps: Buffer, phases: int, grain_frames: int, grain_samples: int, /) -> State:
    """Start a polyphase filter that makes `grain_samples` from each `grain_frames` of I2S.

    `taps` are int16 with 16384 as 1: a row for each of up to 256 phases, the oldest frame's tap
    first. A row has 4, 8 and so on to 64 taps. A frame is a uint32 with I in its upper half. A
    grain has up to 1024 frames, and no more samples than frames.
    """

def resampler_run(state: State, ring: Buffer, first: int, samples: Buffer, /) -> int:
    """Fill `samples` with whole grains of int16 I/Q from a ring of uint32, from `first` on."""

def resampler_take_levels(state: State, levels: Buffer, /) -> int:
    """Write 2 int32: the peak, and the level in tenths of a dBFS, since the last call."""

def resampler_forget_bias(state: State, /) -> int:
    """Find the DC offset afresh."""

def audio_survey(samples: Buffer, rail: int, extremes: Buffer, /) -> int:
    """Write the lowest and highest int16 as int32, and return how many reach either rail."""

# Packed bits

def bits_read(data: Buffer, start: int, count: int, /) -> int:
    """A field of up to 24 packed bits, top bit first."""

def bits_copy(data: Buffer, start: int, count: int, copy: Buffer, /) -> int:
    """Copy packed bits to the start of a buffer. Zeros complete its last byte."""
