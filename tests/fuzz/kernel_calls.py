"""Every function that the C exports, and arguments that it should accept."""

import re
from pathlib import Path

import numpy as np

from pagetra.codes.turbo.encoder import kept_places
from pagetra_firmware.codes.turbo import RATES

_ROW = re.compile(r'^PT_(?:FUNCTION|METHOD)\((\w+), (?:(\w+), )?"(\w*)"\)', re.MULTILINE)
# A name, its opener if it has one, and its signature.
EXPORTS = [
    row
    for path in sorted((Path(__file__).parents[2] / "cmodules").glob("*/exports.def"))
    for row in _ROW.findall(path.read_text())
]
_TETRA_CODED_BITS = (120, 216, 432, 30, 432, 432, 432)


def exact_buffer(data):
    """Unlike bytes, it has no spare byte at its end in which an overrun could hide from ASan."""
    return np.frombuffer(data, np.uint8).copy().data


def filled(rng, size_bytes):
    data = np.frombuffer(rng.randbytes(size_bytes), np.uint8)
    alphabet = rng.choice([None, None, [0], [128], [127], [127, 128], [0, 1, 255], [31, 225]])
    return exact_buffer(np.array(alphabet, np.uint8)[data % len(alphabet)] if alphabet else data)


def usual_arguments(rng, name, opened_with):
    """Integers, and for a buffer its size in bytes. None leaves them to chance."""

    def within(lowest, highest):
        return rng.choice([lowest, highest, rng.randint(lowest, highest)])

    k = within(2, rng.choice([40, 700, 6144]))
    match name:
        case "bits_read":
            return [8, within(0, 40), within(0, 24)]
        case "bits_copy":
            return [(k + 14) // 8, within(0, 7), k, (k + 7) // 8]
        case "pack_signs":
            return [16 * k, k]
        case "pack_i2s":
            return [4 * k << within(0, 3), k + 3, within(0, 3), k]
        case "adc_iq_convert":
            return [4 * k, 2 * within(0, k - 1), 4 * within(0, k)]
        case "resampler_open":
            phases, frames = within(1, 256), within(1, 1024)
            return [8 * phases * within(1, rng.choice([1, 16])), phases, frames, within(1, frames)]
        case "resampler_run":
            return [4 << within(0, 10), within(-9, 2**24), 4 * opened_with[3] * within(0, 3)]
        case "resampler_take_levels":
            return [8]
        case "bch_encode":
            return [within(0, 2**21 - 1), 32]
        case "bch_correct":
            return [4 * k]
        case "bch_choose":
            return [32, 8]
        case "pocsag_open":
            source = rng.randrange(3)
            rate_hz = within(*[(8000, 102400), (19200, 25600), (38400, 102400)][source])
            return [source, rate_hz, within(1, 7), within(1, 3)]
        case "pocsag_skip":
            return [8 * within(0, rng.choice([9, 999, 2**27 - 1]))]
        case "pocsag_take":
            return [36]
        case "pocsag_gather_pages":
            return [within(0, 7), within(1, 10000)]
        case "pocsag_take_finding":
            return [104]
        case "pocsag_take_unfinished":
            return [104, within(0, opened_with[2].bit_count() - 1)]
        case "pocsag_split_symbols":
            return [4 * k, symbol_bits := within(1, 8), 20 * k // symbol_bits]
        case "audio_survey":
            return [2 * k, within(1, 32767), 8]
        case "flex_cut":
            return [4 * k, within(0, 20), within(1, 8), within(0, 30 * k)]
        case "flex_sum_of_parts":
            return [4 * k, within(0, 21)]
        case "flex_open":
            source = rng.randrange(3)
            return [source, 8 * within(*[(2000, 6250), (2400, 6250), (9600, 50000)][source])]
        case "flex_take":
            return [36, 4 * 352, 352, 352]
        case "viterbi_decode":
            depth = rng.choice([0, 32, 64])
            return [4 * (k + 4), depth, 4 * depth or 2 * (k + 4), (k + 7) // 8]
        case "soft_from_input":
            return [k, within(0, 2), within(1, 6), k]
        case "viterbi_count_errors" | "viterbi_count_first_errors":
            return [4 * (k + 4), (k + 7) // 8]
        case "tetra_take":
            return [20, 462]
        case "tetra_allow":
            return [within(0, 16)]
        case "tetra_retry":
            return [channel := rng.randrange(3), within(0, channel == 1), 54]
        case "tetra_symbols":
            return [512]
        case "tetra_coder_open" | "tetra_coder_restart":
            return [within(0, 2**30 - 1), rng.choice([1, 4, 8])]
        case "tetra_decode":
            return [channel := rng.randrange(7), _TETRA_CODED_BITS[channel], 54]
        case "turbo_interleaver":
            return [2 * k]
        case "turbo_open":
            return [k, rng.choice([32, 64]), within(0, 17), within(0, 2), within(1, 6)]
        case "turbo_load":
            k, rate = within(2, opened_with[0]), rng.randrange(3)
            return [len(kept_places(k, RATES[rate])), k, rate]
        case "turbo_iterate":
            return [within(1, 32), within(1, 127)]
        case "turbo_decide" | "turbo_mark_errors":
            return [(opened_with[0] + 7) // 8]
        case "turbo_feed_back":
            return [3 * (opened_with[0] + 3), rng.randrange(3)]
        case "turbo_repair":
            return [(opened_with[0] + 7) // 8, within(0, 12)]
        case "teds_layout":
            return [34 * rng.choice([8, 16, 32, 48]), 24, 10]
        case "teds_interleaver_step":
            return [within(4, 65536)]
        case "teds_open":
            return [rng.choice([8, 16, 32, 48])]
        case "teds_estimate":
            return [within(1, 2)]
        case "teds_impose":
            return [4 * 34 * opened_with[0] * within(1, 2)]
        case "teds_steer":
            return [within(0, 16), within(0, 16)]
        case "teds_retune":
            return [within(-1350, 1350)]
        case "teds_expect":
            return [within(0, 8192)]
        case "teds_payload" | "teds_refine":
            payload_cells = {8: 204, 16: 440, 32: 912, 48: 1384}[opened_with[0]]
            return [axis_bits := within(1, 3), 2 * axis_bits * payload_cells]
        case "dmr_open":
            return [within(0, 3)]
        case "dmr_take":
            return [12, 144]
        case "dmr_reread":
            return [576]
        case "dmr_decode" | "dmr_decode_likeliest":
            return [rng.choice([144, 576]), within(0, 1), 28, 36]
        case "dmr_decode_embedded":
            return [144, 28, 36]
        case "trellis_decode":
            return [98, within(0, 1), 36]
        case "pocsag_feed" | "tetra_feed" | "teds_feed" | "dmr_feed":
            return [4 * k, 4 * within(0, k - 1)]
    return None
