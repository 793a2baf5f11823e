"""The speed of each code's decoder on this computer. Our times include the calls from Python."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

import pagetra_kernels as kernels
from pagetra.benchmarks.code_work import two_wrong_bits
from pagetra.benchmarks.figure import Figure
from pagetra.benchmarks.peer_codes import ITPP, OSMOCORE, MissingPeer, PeerCode, installed_version
from pagetra.benchmarks.timing import best_seconds
from pagetra.channel.antipodal import (
    noise_variance,
    optimum_amplitude,
    optimum_c,
    quantise,
    send_bits,
)
from pagetra.channel.bit_arrays import Bits
from pagetra.codes.bch import codeword
from pagetra.codes.code import Code
from pagetra.codes.trellis import TENTHS, encode_levels
from pagetra.codes.turbo.encoder import interleaver, turbo_code
from pagetra.codes.viterbi import viterbi_code
from pagetra.errors import PagetraError
from pagetra_firmware.codes.turbo import TurboDecoder

_RUNS = 15
_VITERBI_BITS = 508
_TURBO_BITS, _TURBO_ITERATIONS = 5533, 5
_TRELLIS_BITS = 144


def bch(rng: np.random.Generator) -> Figure:
    sent = np.array([codeword(data) for data in rng.integers(0, 1 << 21, 1000).tolist()])
    errors = two_wrong_bits(len(sent), rng)
    received = rng.permuted(np.tile(errors, 200)).reshape(-1, len(sent)) ^ sent
    copies = [received.astype(np.uint32) for _ in range(_RUNS)]  # it corrects in place
    waiting = iter(copies)
    seconds = best_seconds(lambda: kernels.bch_correct(next(waiting).data), _RUNS)
    _check("pagetra", "bch", all((words == sent).all() for words in copies))
    return Figure("bch", received.size / seconds / 1e6, "Mword/s", note="two errors a word")


def viterbi(rng: np.random.Generator) -> Figure:
    sent, blocks = _noisy_blocks(viterbi_code(_VITERBI_BITS), 500, 6, rng)
    decisions = bytearray(2 * (_VITERBI_BITS + 4))
    figure = _measure(
        "viterbi",
        sent,
        blocks,
        lambda soft, bits: kernels.viterbi_decode(soft, 0, decisions, bits),
    )
    return _beside(OSMOCORE, figure, sent, [_RUNS, *sent.shape], b"".join(blocks))


def turbo(rng: np.random.Generator, algorithm: str = "max-log-map") -> Figure:
    is_exact = algorithm == "log-map"
    code, ebn0_db = turbo_code(_TURBO_BITS, "1/3", {}), 3
    sent, blocks = _noisy_blocks(code, 4, ebn0_db, rng)
    variance = noise_variance(ebn0_db, code.information_bits / code.coded_values)
    options = {"half_iterations": 2 * _TURBO_ITERATIONS, "stop_mode": 0, "algorithm": algorithm}
    c = optimum_c(optimum_amplitude(variance), variance, 6)
    decoder = TurboDecoder(_TURBO_BITS, {"c": c, **options})

    def decode(soft: bytes, bits: bytearray) -> None:
        decoder.decode(soft, _TURBO_BITS, "1/3")
        bits[: len(decoder.bits)] = decoder.bits

    figure = _measure("turbo.log-map" if is_exact else "turbo", sent, blocks, decode)
    for_peer = b"".join([interleaver(_TURBO_BITS).tobytes(), *blocks])
    # IT++'s log-MAP takes soft values as log-likelihood ratios, so it is told their scale.
    units_a_nat = c if is_exact else 0
    return _beside(
        ITPP, figure, sent, [_RUNS, *sent.shape, _TURBO_ITERATIONS, units_a_nat], for_peer
    )


def trellis(rng: np.random.Generator) -> Figure:
    sent = rng.integers(0, 2, (500, _TRELLIS_BITS), np.uint8)
    levels = rng.normal([encode_levels(bits) for bits in sent], 0.35)
    blocks = [block.tobytes() for block in np.rint(TENTHS * levels).astype(np.int8)]
    coder = kernels.dmr_coder_open()
    return _measure(
        "trellis", sent, blocks, lambda soft, bits: kernels.trellis_decode(coder, soft, 0, bits)
    )


def _noisy_blocks(
    code: Code, count: int, ebn0_db: float, rng: np.random.Generator
) -> tuple[Bits, list[bytes]]:
    sent = rng.integers(0, 2, (count, code.information_bits), np.uint8)
    variance = noise_variance(ebn0_db, code.information_bits / code.coded_values)
    received = (send_bits(code.encode(bits), variance, rng) for bits in sent)
    return sent, [quantise(block, optimum_amplitude(variance)).tobytes() for block in received]


def _measure(
    name: str, sent: Bits, blocks: Sequence[bytes], decode: Callable[[bytes, bytearray], object]
) -> Figure:
    """`decode` writes packed bits. It has room for two readings, as the trellis kernel wants."""
    bit_count = sent.shape[1]
    results = [bytearray(bit_count // 4) for _ in blocks]
    seconds = best_seconds(lambda: list(map(decode, blocks, results)), _RUNS)
    decoded = np.unpackbits(np.array(results, np.uint8), axis=1, count=bit_count)
    _check("pagetra", name, np.array_equal(decoded, sent))
    return Figure(name, sent.size / seconds / 1e6, "Mbit/s")


def _beside(
    peer: PeerCode, ours: Figure, sent: Bits, arguments: list[int], input: bytes
) -> Figure:
    try:
        seconds, bits = peer.decode(arguments, input)
    except MissingPeer as missing:
        return replace(ours, note=str(missing))
    _check(peer.name, ours.name, bits.encode() == (sent + ord("0")).tobytes())
    speed = sent.size / seconds / 1e6
    version = installed_version(peer.package)
    return replace(
        ours, peer=peer.name, peer_version=version, peer_value=speed, ratio=ours.value / speed
    )


def _check(decoder: str, name: str, is_right: bool) -> None:
    if not is_right:
        raise PagetraError(f"{decoder} decoded the {name} benchmark wrongly, so it has no figure")
