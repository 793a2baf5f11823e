"""Decodes one block of TETRA's convolutional code, as the PCD03T's Viterbi decoder does."""

import pagetra_kernels as kernels
from pagetra_firmware.codes import INPUTS, bit_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.protocols import Options, Samples


def decode_block(options: "Options", soft: "Samples") -> "dict[str, Any]":
    """The options are `input`, `input_bits` and `traceback`, which is 32 or 64."""
    form = options.get("input", "signed")
    if form not in INPUTS:
        raise ValueError("unknown input code")
    if form != "signed":
        codes, soft = soft, bytearray(len(soft))
        kernels.soft_from_input(codes, INPUTS.index(form), options.get("input_bits", 6), soft)
    depth, rows = options.get("traceback", 0), len(soft) // 4
    decisions = bytearray(2 * (2 * 64 if depth else rows))
    bits = bytearray(rows // 8 + 1)
    bit_count = kernels.viterbi_decode(soft, depth, decisions, bits)
    return {
        "bits": bit_string(bits, bit_count),
        "channel_errors": kernels.viterbi_count_errors(soft, bits),
        "first_output_errors": kernels.viterbi_count_first_errors(soft, bits),
    }
