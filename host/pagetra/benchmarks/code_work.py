"""Noisy blocks for a board's kernels, with what each must decode to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pagetra.channel.antipodal import noise_variance, optimum_amplitude, quantise, send_bits
from pagetra.codes.bch import codeword
from pagetra.codes.code import Code
from pagetra.codes.trellis import TENTHS, encode_levels
from pagetra.codes.turbo.encoder import turbo_code
from pagetra.codes.viterbi import viterbi_code


@dataclass(frozen=True)
class CodeWork:
    k: int
    soft: bytes
    decoded: bytes
    repeats: int
    units: int  # in all the repeats together
    unit: str


def two_wrong_bits(word_count: int, rng: np.random.Generator) -> np.ndarray:
    return np.array([(1 << rng.choice(32, 2, replace=False)).sum() for _ in range(word_count)])


def _bch(rng: np.random.Generator) -> CodeWork:
    words = np.array([codeword(int(data)) for data in rng.integers(0, 1 << 21, 400)], "<u4")
    errors = two_wrong_bits(len(words), rng).astype("<u4")
    return CodeWork(0, (words ^ errors).tobytes(), words.tobytes(), 1, len(words), "word")


def _binary(
    code: Code, ebn0_db: float, repeats: int, unit: str, rng: np.random.Generator
) -> CodeWork:
    k = code.information_bits
    bits = rng.integers(0, 2, k, np.uint8)
    variance = noise_variance(ebn0_db, k / code.coded_values)
    soft = quantise(send_bits(code.encode(bits), variance, rng), optimum_amplitude(variance))
    return CodeWork(k, soft.tobytes(), np.packbits(bits).tobytes(), repeats, repeats * k, unit)


def _trellis(rng: np.random.Generator) -> CodeWork:
    bits = rng.integers(0, 2, 144, np.uint8)
    soft = np.rint(TENTHS * rng.normal(encode_levels(bits), 0.45)).astype(np.int8)
    return CodeWork(144, soft.tobytes(), np.packbits(bits).tobytes(), 8, 8, "block")


CODE_WORK: dict[str, Callable[[np.random.Generator], CodeWork]] = {
    "bch": _bch,
    "viterbi": lambda rng: _binary(viterbi_code(284), 4, 4, "bit", rng),  # SCH/F with its CRC
    "turbo": lambda rng: _binary(turbo_code(597, "1/3", {}), 2, 6, "bit/half iteration", rng),
    "trellis": _trellis,
}
