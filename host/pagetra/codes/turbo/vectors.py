"""Turbo vectors for `selftest`. Their iteration counts must equal the desktop's too."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pagetra.channel.antipodal import noise_variance, quantise, send_bits
from pagetra.channel.bit_arrays import text_of
from pagetra.codes.crc import with_crc
from pagetra.codes.turbo.encoder import turbo_code
from pagetra.receiving.vectors import BlockVector

_AMPLITUDE = 14
_CASES: tuple[tuple[int, str, float, dict[str, Any]], ...] = (
    (73, "1/2", 3.5, {"algorithm": "log-map", "c": 4, "window": 32, "stop_mode": 3}),
    (597, "1/3", 1.8, {"algorithm": "max-log-map", "scale": [20, 23, 26]}),
    (5533, "2/3", 3.5, {"algorithm": "max-log-map", "crc": True}),
)


def turbo_vectors() -> Iterator[BlockVector]:
    rng = np.random.default_rng(1)
    for k, rate, ebn0_db, options in _CASES:
        code = turbo_code(k, rate, options)
        bits = with_crc(rng.integers(0, 2, k - 16, np.uint8))
        received = send_bits(
            code.encode(bits), noise_variance(ebn0_db, k / code.coded_values), rng
        )
        soft = quantise(received, _AMPLITUDE).tobytes()
        name = f"turbo, K = {k}, rate {rate}, {options['algorithm']}"
        yield BlockVector(name, code.name, soft, text_of(bits), code.options)
