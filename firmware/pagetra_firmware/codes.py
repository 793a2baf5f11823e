"""Runs one error-correcting code on one block, for `fec` and `selftest`."""

from pagetra_firmware.options import using_options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.protocols import Options, Samples

# Each code, and the module that has its `decode_block`.
CODES = {
    "bch": "pocsag.bch",
    "viterbi": "tetra.viterbi",
    "turbo": "teds.turbo",
    "trellis": "dmr.trellis",
}


def decode_block(code: str, options: "Options", soft: "Samples") -> "dict[str, Any]":
    """Decode signed bytes. The result's `bits` is a string of 0 and 1; the rest is per code."""
    if code not in CODES:
        raise ValueError(f"unknown code {code}")
    module = __import__(f"pagetra_firmware.{CODES[code]}", None, None, ("decode_block",))
    result: dict[str, Any] = using_options(options, lambda: module.decode_block(options, soft))
    return result


def bit_string(packed: "Samples", bit_count: int) -> str:
    return "".join([f"{byte:08b}" for byte in packed])[:bit_count]
