"""Decodes one block of TETRA's convolutional code, as the PCD03T's Viterbi decoder does."""

import pagetra_kernels as kernels
from pagetra_firmware.codes import bit_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.protocols import Options, Samples


def decode_block(options: "Options", soft: "Samples") -> "dict[str, Any]":
    """The option `traceback` is 32 or 64; without it, the whole block is traced back at once."""
    depth, rows = options.get("traceback", 0), len(soft) // 4
    decisions = bytearray(2 * (2 * 64 if depth else rows))
    bits = bytearray(rows // 8 + 1)
    bit_count = kernels.viterbi_decode(soft, depth, decisions, bits)
    errors = kernels.viterbi_count_errors(soft, bits)
    return {"bits": bit_string(bits, bit_count), "channel_errors": errors}
