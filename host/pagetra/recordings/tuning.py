"""Bringing the wanted channel of an I/Q recording to 0 Hz, free of the receiver's DC spike."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from pagetra.recordings.samples import Block
from pagetra.recordings.steps import STEPS_PER_S, in_steps

# A shorter mean says more about the signal than about the spike, so these steps wait for theirs.
_DC_SETTLING_STEPS = 6
# The notch is a fraction of a hertz wide.
_DC_MEMORY_STEPS = STEPS_PER_S


def tuned(blocks: Iterable[Block], rate_hz: int, offset_hz: float) -> Iterator[Block]:
    """Float32 pairs in and out."""
    complex_blocks = (block.view(np.complex64)[:, 0] for block in blocks)
    signal = _without_dc(in_steps(complex_blocks, rate_hz))
    if offset_hz:
        signal = _shifted(signal, -offset_hz / rate_hz)
    return (steps.view(np.float32).reshape(-1, 2) for steps in signal)


def _without_dc(signal: Iterable[Block]) -> Iterator[Block]:
    opening, rest = _split_opening(signal)
    opening_dc = _mean_of_first_steps(opening)
    dc, steps_seen = 0j, 0
    for steps in chain(opening, rest):
        corrections = []
        for mean in steps.mean(axis=1).tolist():
            corrections.append(dc if steps_seen >= _DC_SETTLING_STEPS else opening_dc)
            steps_seen += 1
            dc += (mean - dc) / min(steps_seen, _DC_MEMORY_STEPS)
        yield steps - np.array(corrections, np.complex64)[:, np.newaxis]


def _split_opening(signal: Iterable[Block]) -> tuple[list[Block], Iterator[Block]]:
    opening, rest = [], iter(signal)
    for steps in rest:
        opening.append(steps)
        if sum(map(len, opening)) >= _DC_SETTLING_STEPS:
            break
    return opening, rest


def _mean_of_first_steps(opening: list[Block]) -> complex:
    steps = list(islice(chain.from_iterable(opening), _DC_SETTLING_STEPS))
    return complex(np.concatenate(steps).mean()) if steps else 0j


def _shifted(signal: Iterable[Block], turns_per_sample: float) -> Iterator[Block]:
    def oscillator(sample_numbers: Block) -> Block:
        turns = sample_numbers * turns_per_sample % 1.0
        return np.asarray(np.exp(2j * np.pi * turns), np.complex64)

    # One step of the oscillator is computed once, then turned to each step's starting phase.
    one_step = np.empty(0, np.complex64)
    position = 0
    for steps in signal:
        step_samples = steps.shape[1]
        if len(one_step) != step_samples:
            one_step = oscillator(np.arange(step_samples))
        starts = oscillator(np.arange(position, position + steps.size, step_samples))
        position += steps.size
        shifted = steps * one_step
        shifted *= starts[:, np.newaxis]
        yield shifted
