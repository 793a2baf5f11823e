"""I/Q from an FM receiver's audio, which is the signal's frequency: its sum is the phase.

The audio's scale and offset are unknown. With the right ones the phase turns by an odd multiple of
45° in each symbol, so that four times the turn always points the same way. Inverted audio gives
a mirrored spectrum, which the receiver takes.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pagetra.channel.radio import Complex, Real
from pagetra.modes.tetra import RATE_HZ
from pagetra.receiving.streams import Intake, Rates, Stream
from pagetra.recordings.resampling import resampled
from pagetra.recordings.samples import Block

_AUDIO_RATE_HZ = 2 * RATE_HZ
_SAMPLES_A_SYMBOL = 4
_FIT_SAMPLES = 2048  # about two slots
_AMPLITUDE = 8192
# Radians for a turn of the typical size, which is near 135°.
_TRIED_TURNS = np.geomspace(1.6, 4.4, 24)
_LEAST_AGREEMENT = 0.13  # Noise seldom reaches it.
_SMALL_TURN = 0.15  # of the typical one; squelched silence has only such, and must not count
_MEMORY_FITS = 4
# A root raised cosine with a roll-off of 0.35, in the bins of an FFT.
_SYMBOL_RATES = abs(np.fft.fftfreq(_FIT_SAMPLES, 1 / _SAMPLES_A_SYMBOL)).astype(np.float32)
_MATCHED_FILTER = np.cos(np.pi / 2 * np.clip((_SYMBOL_RATES - 0.5) / 0.35 + 0.5, 0, 1))

INTAKE: Intake = {"audio": Rates.exactly(_AUDIO_RATE_HZ)}


def as_iq(audio: Stream) -> Stream:
    pairs = resampled(_phasors(audio.blocks), _AUDIO_RATE_HZ, RATE_HZ, channels=2)
    return Stream("iq", RATE_HZ, (block.astype("<i2").tobytes() for block in pairs))


def _phasors(blocks: Iterable[bytes]) -> Iterator[Block]:
    scale = offset = phase = 0.0
    fits = 0
    for audio in _pieces(blocks):
        if fit := _fit(audio):
            is_like_the_last = abs(fit[0] - scale) < 0.1 * scale
            fits = min(fits + 1, _MEMORY_FITS) if is_like_the_last else 1
            scale, offset = scale + (fit[0] - scale) / fits, offset + (fit[1] - offset) / fits
        phases = phase + np.cumsum(scale * (audio - offset))
        phase = phases[-1] % (2 * np.pi)
        yield (
            (_AMPLITUDE * np.exp(1j * phases)).astype(np.complex64).view(np.float32).reshape(-1, 2)
        )


def _pieces(blocks: Iterable[bytes]) -> Iterator[Real]:
    held = np.empty(0)
    for block in blocks:
        held = np.concatenate([held, np.frombuffer(block, "<i2")])
        while len(held) >= _FIT_SAMPLES:
            yield held[:_FIT_SAMPLES]
            held = held[_FIT_SAMPLES:]
    if len(held):
        yield held


def _fit(audio: Real) -> tuple[float, float] | None:
    """Radians a sample for one count, and the count of no turn. None if it is not TETRA."""
    if len(audio) < _FIT_SAMPLES // 4 or not np.ptp(audio):
        return None
    mean = audio.mean()
    sums = np.cumsum(audio - mean)
    turns = sums[_SAMPLES_A_SYMBOL:] - sums[:-_SAMPLES_A_SYMBOL]
    typical = np.sqrt(np.sum(turns**4) / np.sum(turns**2))
    scales = _TRIED_TURNS / typical
    agreement = _agreement(np.outer(scales, sums), np.minimum(abs(turns) / typical, _SMALL_TURN))
    best = np.unravel_index(agreement.real.argmax(), agreement.shape)
    if agreement[best].real < _LEAST_AGREEMENT:
        return None
    scale = float(scales[best[0]])
    return scale, float(mean + np.angle(agreement[best]) / 4 / _SAMPLES_A_SYMBOL / scale)


def _agreement(phases: Real, weights: Real) -> Complex:
    """For each row of phases and each timing: 1 if all turns are odd multiples of 45°."""
    phases = phases.astype(np.float32)
    spectra = np.fft.fft(np.cos(phases) + 1j * np.sin(phases), _FIT_SAMPLES)
    symbols = np.fft.ifft(spectra * _MATCHED_FILTER)[:, : phases.shape[1]]
    turns = 4 * np.angle(symbols[:, _SAMPLES_A_SYMBOL:] * symbols[:, :-_SAMPLES_A_SYMBOL].conj())
    votes = -(np.cos(turns) + 1j * np.sin(turns)) * weights.astype(np.float32)
    timings = [slice(first, None, _SAMPLES_A_SYMBOL) for first in range(_SAMPLES_A_SYMBOL)]
    return np.transpose([votes[:, one].sum(axis=1) / weights[one].sum() for one in timings])
