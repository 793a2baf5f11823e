"""Steps of 10 ms, counted from the first sample.

Whatever adapts to the signal does so once a step. So the result does not depend on how the input
was cut, and each stage holds back less than one step of a pipe.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.recordings.samples import Block

STEPS_PER_S = 100


def in_steps(blocks: Iterable[Block], rate_hz: int) -> Iterator[Block]:
    """The same samples, with a new first axis of steps. The last step may be short."""
    step_samples = rate_hz // STEPS_PER_S
    waiting: list[Block] = []
    waiting_samples = 0
    for block in blocks:
        waiting.append(block)
        waiting_samples += len(block)
        if waiting_samples >= step_samples:
            samples = np.concatenate(waiting)
            waiting_samples %= step_samples
            whole = len(samples) - waiting_samples
            waiting = [samples[whole:]]
            yield samples[:whole].reshape(-1, step_samples, *samples.shape[1:])
    if waiting_samples:
        yield np.concatenate(waiting)[np.newaxis]
