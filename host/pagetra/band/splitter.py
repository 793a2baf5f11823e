"""Splits a band by overlap-save: one large FFT for all, and a small inverse one a channel."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from pagetra.band.clipping import Distortion, clipped_excerpt
from pagetra.recordings.resampling import resampled
from pagetra.recordings.samples import Block

BIN_HZ = 20
STRETCH_S = 0.16
# A frame is ten parts of 5 ms. Its first and last are shared with its neighbours.
_PARTS_A_S, _FRAME_PARTS, _NEW_PARTS = 200, 10, 8
_STRETCH_FRAMES = 4
_TURNS = np.exp(-2j * np.pi * np.arange(_FRAME_PARTS) / _FRAME_PARTS).astype(np.complex64)
_FLAT_SHARE = 0.4  # of a channel's rate, on each side
_EDGE_WIDTH_HZ = 1200
_DC_MEMORY_STRETCHES = 6
_IMAGE_BINS = 300  # that share one estimate of the mirror image
_IMAGE_RATIO = 30  # of power, above which what is opposite may be only an image


@dataclass(frozen=True)
class Stretch:
    """The spectra of some frames, with 0 Hz in the middle. It holds `duration_s` of the input."""

    number: int
    spectra: Block
    duration_s: float
    distortion: Distortion | None  # if it was clipped

    @property
    def start_s(self) -> float:
        return self.number * STRETCH_S


def stretches(blocks: Iterable[Block], rate_hz: int) -> Iterator[Stretch]:
    """From float32 pairs. The DC spike and mirror images are removed."""
    part = -(-rate_hz // _PARTS_A_S)
    if rate_hz % _PARTS_A_S:
        blocks = resampled(blocks, rate_hz, part * _PARTS_A_S, channels=2)
    dc = 0j
    for number, (samples, count) in enumerate(_overlapping(blocks, part)):
        excerpt = clipped_excerpt(samples[part : part + count])
        distortion = None if excerpt is None else Distortion(excerpt, part * _PARTS_A_S)
        dc += (samples[part : part + count].mean() - dc) / min(number + 1, _DC_MEMORY_STRETCHES)
        samples[0 if number else part : 2 * part + count] -= np.complex64(dc)
        frames = np.lib.stride_tricks.sliding_window_view(samples, _FRAME_PARTS * part)
        spectra = np.fft.fftshift(np.fft.fft(frames[:: _NEW_PARTS * part], norm="forward"), axes=1)
        _cancel_images(spectra)
        yield Stretch(number, spectra, count / (part * _PARTS_A_S), distortion)


def _overlapping(blocks: Iterable[Block], part: int) -> Iterator[tuple[Block, int]]:
    """Each stretch's samples between its margins, and how many of them the input filled."""
    step = _STRETCH_FRAMES * _NEW_PARTS * part
    samples, filled = np.zeros(step + 2 * part, np.complex64), part
    for block in blocks:
        rest = block.view(np.complex64)[:, 0]
        while len(rest):
            count = min(len(rest), len(samples) - filled)
            samples[filled : filled + count], rest = rest[:count], rest[count:]
            filled += count
            if filled == len(samples):
                margins = samples[step:].copy()
                yield samples, step
                samples[: 2 * part], filled = margins, 2 * part
    if filled > part:
        samples[filled:] = 0
        yield samples, min(filled - part, step)


def _cancel_images(spectra: Block) -> None:
    """A receiver's unequal I and Q add a faint conjugate of each signal on the other side."""
    middle = spectra.shape[1] // 2
    reach = (middle - 1) // _IMAGE_BINS * _IMAGE_BINS
    shape = (len(spectra), -1, _IMAGE_BINS)
    upper = spectra[:, middle + 1 : middle + 1 + reach].reshape(shape)
    lower = spectra[:, middle - reach : middle][:, ::-1].reshape(shape)
    values = spectra.view(spectra.real.dtype)
    upper_power, lower_power = (
        np.einsum("fbk,fbk->b", side, side)
        for side in (
            values[:, 2 * first : 2 * (first + reach)].reshape(len(spectra), -1, 2 * _IMAGE_BINS)
            for first in (middle + 1, middle - reach)
        )
    )
    lower_power = lower_power[::-1]
    for weak, strong, weak_power, strong_power in (
        (upper, lower, upper_power, lower_power),
        (lower, upper, lower_power, upper_power),
    ):
        for at in np.flatnonzero(strong_power > _IMAGE_RATIO * weak_power):
            share = (weak[:, at] * strong[:, at]).sum() / strong_power[at]
            weak[:, at] -= share * strong[:, at].conj()


def envelopes(stretch: Stretch, offsets_hz: Block, width_hz: int) -> Block:
    """For each offset, a row of the power around it as time passes."""
    size, band_bins = width_hz // BIN_HZ, stretch.spectra.shape[1]
    firsts = np.rint(offsets_hz / BIN_HZ).astype(int) + band_bins // 2 - size // 2
    bins = stretch.spectra.take(firsts[:, np.newaxis] + np.arange(size), axis=1, mode="clip")
    margin = size // _FRAME_PARTS
    frames = np.fft.ifft(bins * np.sin(np.linspace(0, np.pi, size)))[..., margin:-margin]
    return np.hstack(list(np.abs(frames) ** 2))


@cache
def _response(rate_hz: int, lower_hz: float, upper_hz: float) -> tuple[Block, Block]:
    """A channel's bins, in the order of an FFT, and their gains."""
    size = rate_hz // BIN_HZ
    bins = np.fft.ifftshift(np.arange(size) - size // 2)
    slope = (np.abs(bins) / size - _FLAT_SHARE) / (0.5 - _FLAT_SHARE)
    beyond_hz = np.maximum(lower_hz - BIN_HZ * bins, BIN_HZ * bins - upper_hz)
    slope = np.maximum(slope, beyond_hz / _EDGE_WIDTH_HZ + 0.5)
    return bins, (size * np.cos(np.pi / 2 * slope.clip(0, 1)) ** 2).astype(np.float32)


class ChannelFilter:
    """Takes one channel out of each stretch, at a rate that is a multiple of 200.

    `offset_hz` may be changed between stretches, and the phase then runs on. So may `edges_hz`,
    which narrow it below and above.
    """

    def __init__(self, offset_hz: float, rate_hz: int) -> None:
        self.offset_hz, self._rate_hz = offset_hz, rate_hz
        self.edges_hz: tuple[float, ...] = (-math.inf, math.inf)
        self._phase = 0  # of the shift at the next stretch, in tenths of a turn

    def samples_in(self, stretch: Stretch) -> Block:
        """As float32 pairs."""
        band_bins, middle = stretch.spectra.shape[1], round(self.offset_hz / BIN_HZ)
        bins, gains = _response(self._rate_hz, *self.edges_hz)
        places = bins + (middle + band_bins // 2)
        if 2 * abs(middle) + len(bins) >= band_bins:
            gains = gains * ((places >= 0) & (places < band_bins))
        frames = np.fft.ifft(stretch.spectra.take(places, axis=1, mode="clip") * gains)
        # The shift starts anew in each frame, so each is turned to where the last one ended.
        phases = self._phase + middle * (_NEW_PARTS * np.arange(_STRETCH_FRAMES) - 1)
        self._phase = (self._phase + middle * _NEW_PARTS * _STRETCH_FRAMES) % _FRAME_PARTS
        turning = _TURNS[phases % _FRAME_PARTS]
        part = self._rate_hz // _PARTS_A_S
        signal = (frames[:, part:-part] * turning[:, np.newaxis]).ravel()
        signal = signal[: round(stretch.duration_s * self._rate_hz)].astype(
            np.complex64, copy=False
        )
        return np.asarray(signal.view(np.float32).reshape(-1, 2))
