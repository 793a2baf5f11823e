"""The band's power against its noise."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pagetra.band.splitter import BIN_HZ, Stretch
from pagetra.recordings.samples import Block

CELL_HZ = 200
_FLOOR_CELLS = 10  # that are averaged
_FLOOR_REACH = 25  # in those averages: the floor is found under signals up to 100 kHz wide
_FLOOR_BIAS = 1.12  # The least of many averages is this far below the noise.
_DYNAMIC_RANGE = 1e7


class Spectrum:
    """Of one stretch, in cells. `floor` and the `excess` over it also go by the one before."""

    def __init__(self, stretch: Stretch, before: "Spectrum | None") -> None:
        self.stretch = stretch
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
        self.power: Block = power
        mean = (power + before.power) / 2 if before else power
        self.floor = _floor_of(mean)
        self.excess: Block = mean - self.floor
        self._power_and_floor = np.array([power, self.floor])
        self._smoothed: dict[int, Block] = {}
        self._first_hz = (first - middle) * BIN_HZ + CELL_HZ / 2

    def snr_db(self, offset_hz: float, width_hz: int) -> float:
        power, noise = self.power_and_noise(offset_hz, width_hz)
        return 10 * math.log10(max(power / (noise or math.inf) - 1, 0.01))

    def power_and_noise(self, offset_hz: float, width_hz: int) -> tuple[float, float]:
        first = round((offset_hz - width_hz / 2 - self._first_hz) / CELL_HZ)
        cells = slice(max(first, 0), max(first + width_hz // CELL_HZ + 1, 0))
        power, noise = self._power_and_floor[:, cells].sum(axis=1).tolist()
        return power, noise

    def offset_hz_of(self, cell: int) -> float:
        return float(self._first_hz + cell * CELL_HZ)

    def smoothed_excess(self, cells: int) -> Block:
        if cells not in self._smoothed:
            window = np.hanning(cells)
            smooth = np.convolve(self.excess, window / window.sum()).clip(0)
            self._smoothed[cells] = smooth[cells // 2 :][: len(self.excess)]
        return self._smoothed[cells]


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
