"""A floating-point turbo decoder, to measure what the firmware's shortcuts cost.

It has no quantisation, limit, sliding block or early stop. Arrays have frames on their last axis.
"""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from pagetra.channel.bit_arrays import Bits
from pagetra.channel.radio import Real
from pagetra.codes.turbo.encoder import interleaver, kept_places

Metrics = NDArray[np.float32]
Join = Callable[[Metrics, Metrics], Metrics]

_STATES, _TAIL = 8, 3
_UNREACHED = -1e30

# A branch is four successive register bits, newest first. The last three are the state that it
# leaves, and the first three the state that it enters.
_W0, _W1, _W2, _W3 = np.indices((2, 2, 2, 2)).reshape(4, -1)
_INPUTS, _PARITIES = _W0 ^ _W2 ^ _W3, _W0 ^ _W1 ^ _W3


def _log_sum(a: Metrics, b: Metrics) -> Metrics:
    """The same as np.logaddexp, which is several times slower."""
    larger = np.maximum(a, b)
    return np.asarray(larger + np.log(1 + np.exp(np.maximum(np.minimum(a, b) - larger, -30))))


_JOINS: dict[str, Join] = {"log-map": _log_sum, "max-log-map": np.maximum}


def decode_exactly(llrs: Real, k: int, rate: str, algorithm: str, scales: Sequence[float]) -> Bits:
    """Decode a frame a row, with one half iteration for each extrinsic scale."""
    mother = np.zeros((3 * (k + _TAIL), len(llrs)), np.float32)
    mother[kept_places(k, rate)] = llrs.T
    systematic, *parities = mother[0::3], mother[1::3], mother[2::3]
    orders = (np.arange(k), interleaver(k))
    tails = (systematic[k:], np.zeros_like(systematic[k:]))
    prior = np.zeros_like(systematic[:k])
    posterior = prior.copy()
    for half, scale in enumerate(scales):
        order, tail, parity = orders[half % 2], tails[half % 2], parities[half % 2]
        known = systematic[:k] + prior
        inputs = np.concatenate([known[order], tail])
        posterior[order] = _posteriors(inputs, parity, _JOINS[algorithm])[:k]
        prior = np.float32(scale) * (posterior - known)
    return (posterior.T < 0).astype(np.uint8)


def _posteriors(inputs: Metrics, parities: Metrics, join: Join) -> Metrics:
    """The BCJR algorithm on one constituent code, which starts and ends in state 0."""
    frames = inputs.shape[1]
    by_bits = np.stack([np.zeros_like(inputs), -parities, -inputs, -inputs - parities], axis=1)
    branches = np.take(by_bits, 2 * _INPUTS + _PARITIES, axis=1)
    paths = np.empty_like(branches)  # the metric of all the paths through each branch
    leaving, entering = (2, _STATES, frames), (_STATES, 2, frames)
    forward = backward = np.where(np.arange(_STATES), _UNREACHED, 0).astype(np.float32)[:, None]

    for branch, path in zip(branches, paths, strict=True):
        np.add(branch.reshape(leaving), forward, out=path.reshape(leaving))
        forward = join(*path.reshape(entering).swapaxes(0, 1))
        forward = forward - forward[0]

    for branch, path in zip(branches[::-1], paths[::-1], strict=True):
        path.reshape(entering)[:] += backward[:, None]
        backward = join(*(branch.reshape(entering) + backward[:, None]).reshape(leaving))
        backward = backward - backward[0]

    zero, one = (
        reduce(join, (paths[:, i] for i in np.flatnonzero(bit == _INPUTS))) for bit in (0, 1)
    )
    return np.asarray(zero - one)
