"""Finding the signal in audio with several channels."""

from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.recordings.samples import Block
from pagetra.recordings.steps import STEPS_PER_S, in_steps

_MEMORY_S = 0.5
# Channels of like power never swap, which would flip the polarity if they are in opposite phase.
_POWER_RATIO_TO_SWAP = 2.0


def loudest_channel(blocks: Iterable[Block], rate_hz: int) -> Iterator[Block]:
    """Follow the channel with the most AC power. A mix would cancel opposite phases."""
    decay = 1 - 1 / (_MEMORY_S * STEPS_PER_S)
    chosen = 0
    energies: list[float] = []
    for steps in in_steps(blocks, rate_hz):
        by_channel = np.ascontiguousarray(steps.transpose(0, 2, 1))
        energies = energies or [0.0] * steps.shape[2]
        choices = []
        for powers in by_channel.var(axis=2, dtype=np.float32).tolist():
            energies = [decay * old + new for old, new in zip(energies, powers, strict=True)]
            if max(energies) > _POWER_RATIO_TO_SWAP * energies[chosen]:
                chosen = energies.index(max(energies))
            choices.append(chosen)
        yield by_channel[np.arange(len(choices)), choices].reshape(-1, 1)
