"""The band's power against its noise, and the places where it looks like a mode."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pagetra.band.splitter import BIN_HZ, Stretch
from pagetra.receiving.footprint import Footprint
from pagetra.recordings.samples import Block

CELL_HZ = 200
RIVAL_HZ = 11_000  # Receivers closer than this may hear the same signal.
_FLOOR_CELLS = 10  # that are averaged
_FLOOR_REACH = 25  # in those averages: the floor is found under signals up to 100 kHz wide
_FLOOR_BIAS = 1.12  # The least of many averages is this far below the noise.
_DYNAMIC_RANGE = 1e7
_LEAST_EXCESS = 0.3  # of a lobe over the noise; some eight times the scatter of noise alone
_MOST_IMBALANCE = 10
_PEAK_CELLS = 7  # A place must be the best within so many, on each side.


class Spectrum:
    """`power` is that of the last stretch, in cells."""

    def __init__(self) -> None:
        self.power: Block = np.empty(0)

    def take(self, stretch: Stretch) -> None:
        spectra = stretch.spectra
        # A Hann window, applied after the FFT, keeps a strong signal out of its neighbours' cells.
        windowed = spectra[:, :-2] + spectra[:, 2:]
        windowed *= -0.5
        windowed += spectra[:, 1:-1]
        values = windowed.view(windowed.real.dtype)
        cell_bins, middle = CELL_HZ // BIN_HZ, spectra.shape[1] // 2 - 1
        first = (middle - cell_bins // 2) % cell_bins  # so that a cell lies around 0 Hz
        starts = 2 * np.arange(first, windowed.shape[1], cell_bins)
        power = np.add.reduceat(np.einsum("fk,fk->k", values, values), starts).astype(float)
        self._mean = (power + self.power) / 2 if len(self.power) else power
        self.power, self._floor = power, _floor_of(self._mean)
        self._first_hz = (first - middle) * BIN_HZ + CELL_HZ / 2

    def snr_db(self, offset_hz: float, width_hz: int) -> float:
        first = round((offset_hz - width_hz / 2 - self._first_hz) / CELL_HZ)
        cells = slice(max(first, 0), first + width_hz // CELL_HZ + 1)
        ratio = self.power[cells].sum() / self._floor[cells].sum()
        return float(10 * np.log10(max(ratio - 1, 0.01)))

    def places_like(self, footprint: Footprint) -> Iterator[tuple[float, float]]:
        """The power in the lobes of each place, and its offset in hertz."""
        window = np.hanning(footprint.lobe_width_hz // CELL_HZ | 1)
        margin = max(footprint.lobes_hz) // CELL_HZ + len(window)
        excess = np.pad(self._mean - self._floor, margin)
        smooth = np.convolve(excess, window / window.sum(), "same").clip(0)
        shifts = (margin + round(lobe_hz / CELL_HZ) for lobe_hz in footprint.lobes_hz)
        lobes = np.array([smooth[shift : shift + len(self._mean)] for shift in shifts])
        scores, weakest = lobes.prod(axis=0) ** (1 / len(lobes)), lobes.min(axis=0)
        fits = (weakest > _LEAST_EXCESS * self._floor) & (
            _MOST_IMBALANCE * weakest > lobes.max(axis=0)
        )
        cells = [
            cell
            for cell in np.flatnonzero(fits).tolist()
            if scores[cell] == scores[max(cell - _PEAK_CELLS, 0) : cell + _PEAK_CELLS + 1].max()
        ]
        if len(lobes) > 1:
            cells = _most_symmetric(cells, excess, margin)
        for cell in cells:
            yield float(scores[cell]), float(self._first_hz + cell * CELL_HZ)


def _most_symmetric(cells: list[int], excess: Block, margin: int) -> list[int]:
    """One lobe of a signal and the edge of its neighbour also look like a pair, but less so."""
    symmetry = {}
    for cell in cells:
        around = excess[cell : cell + 2 * margin + 1][margin // 4 : -(margin // 4)].clip(0)
        symmetry[cell] = np.minimum(around, around[::-1]).sum() / around.sum()
    return [
        cell
        for cell in cells
        if all(
            symmetry[cell] >= symmetry[one]
            for one in cells
            if abs(one - cell) * CELL_HZ < RIVAL_HZ
        )
    ]


def _floor_of(power: Block) -> Block:
    """The least nearby, and then the greatest of those: that follows a receiver's own slopes."""
    means = (
        power[: len(power) // _FLOOR_CELLS * _FLOOR_CELLS].reshape(-1, _FLOOR_CELLS).mean(axis=1)
    )
    for pick in (np.min, np.max):
        padded = np.pad(means, _FLOOR_REACH, mode="reflect")
        means = pick(sliding_window_view(padded, 2 * _FLOOR_REACH + 1), axis=1)
    middles = (np.arange(len(means)) + 0.5) * _FLOOR_CELLS
    floor = _FLOOR_BIAS * np.interp(np.arange(len(power)), middles, means)
    return np.asarray(floor.clip(power.max() / _DYNAMIC_RANGE + 1e-60))
