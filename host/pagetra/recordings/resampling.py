"""Changing the sample rate with soxr, which takes out its own delay."""

from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.recordings.samples import Block

# Below this input rate the sharper filter would hold back more than 0.1 s of a pipe.
_SHARP_FILTER_FROM_HZ = 16000


def resampled(blocks: Iterable[Block], from_hz: int, to_hz: int, channels: int) -> Iterator[Block]:
    """Float32 in and out."""
    import soxr

    quality = "MQ" if from_hz >= _SHARP_FILTER_FROM_HZ else "LQ"
    resampler = soxr.ResampleStream(from_hz, to_hz, channels, quality=quality)
    for block in blocks:
        yield resampler.resample_chunk(block)
    yield resampler.resample_chunk(np.empty((0, channels), np.float32), last=True)
