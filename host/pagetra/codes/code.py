"""The error-correcting codes, as `fec` sees them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.integer]


def _as_given(values: Values) -> Values:
    return values


def input_range(options: dict[str, Any]) -> range:
    """What the PCD03T's decoders take, in the form that the options name."""
    is_signed = options.get("input", "signed") == "signed"
    return range(-32, 32) if is_signed else range(1 << options.get("input_bits", 6))


@dataclass(frozen=True)
class Code:
    """One code at one block size. The firmware decodes; encoders are the host's."""

    name: str
    information_bits: int
    coded_values: int
    soft_range: range
    encode: Callable[[NDArray[np.uint8]], Values]
    options: dict[str, Any] = field(default_factory=dict)
    to_soft: Callable[[Values], Values] = _as_given
    # Given a block's result, why it is not to be believed; None if it is.
    failure: Callable[[dict[str, Any]], str | None] = lambda result: None
