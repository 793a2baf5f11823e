"""Decodes one block of DMR's rate 3/4 trellis code."""

import pagetra_kernels as kernels
from pagetra_firmware.codes import bit_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.protocols import Options, Samples

BLOCK_BITS = 144


def decode_block(options: "Options", soft: "Samples") -> "dict[str, Any]":
    """With the option `crc`, the block is a confirmed one, and the list decoder is used."""
    payload = bytearray(36)
    readings = kernels.trellis_decode(
        kernels.dmr_coder_open(), soft, options.get("crc", 0), payload
    )
    return {"bits": bit_string(payload, BLOCK_BITS), "crc_ok": readings > 0}
