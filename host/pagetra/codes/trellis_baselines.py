"""Weaker ways to receive four levels, to measure the trellis decoder against."""

import numpy as np

from pagetra.channel.bit_arrays import Bits
from pagetra.channel.radio import Real
from pagetra.codes.trellis import AIR_ORDER, POINT_LEVELS, POINTS


def decode_step_by_step(received: Real) -> Bits:
    """The paper's decoder: at each step, the nearest point that the present state can send."""
    pairs = np.empty_like(received)
    pairs[:, AIR_ORDER] = received
    states = [np.zeros(len(received), np.intp)]
    for pair in pairs.reshape(len(received), -1, 1, 2).swapaxes(0, 1)[:-1]:
        distances = ((POINT_LEVELS[POINTS[states[-1]]] - pair) ** 2).sum(axis=-1)
        states.append(distances.argmin(axis=-1))
    tribits = np.stack(states[1:], axis=1)
    return np.asarray(tribits[..., None] >> (2, 1, 0) & 1, np.uint8).reshape(len(received), -1)
