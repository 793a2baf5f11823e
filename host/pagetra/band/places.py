"""The places where a spectrum looks like a mode."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pagetra.band.spectrum import CELL_HZ, Spectrum
from pagetra.band.splitter import envelopes
from pagetra.receiving.footprint import Footprint
from pagetra.recordings.samples import Block

RIVAL_HZ = 11_000  # Receivers closer than this may hear the same signal.
_LEAST_EXCESS = 0.3  # of a lobe over the noise; some eight times the scatter of noise alone
_LEAST_TONE_EXCESS = 1
_MOST_IMBALANCE = 10
_PEAK_CELLS = 7  # A place must be the best within so many, on each side.
_TONE_WIDTH_HZ = 3200
_MOST_OVERLAP = 0.65  # of two tones in time; unrelated ones have 1
# An edge so far below a neighbour is taken for the end of its skirt.
_MOST_MASKING, _MASKING_REACH_HZ = 400, 20_000
_LEAST_FALL = 0.4  # of a lobe's power, at a signal's edge
_SAME_LOBE_HZ = 1500


class Evidence(IntEnum):
    EDGE = 1  # A stronger neighbour hides the rest.
    SHAPE = 2
    KEYING = 3  # Its two tones take turns.


class Place(NamedTuple):
    evidence: Evidence
    score: float  # the power in its lobes
    offset_hz: float
    mode: str


def places_in(spectrum: Spectrum, footprints: Mapping[str, Footprint]) -> list[Place]:
    """The likeliest first."""
    search = _Search(spectrum)
    # The tones that these modes find are no lobes of the others.
    modes = sorted(footprints, key=lambda mode: not footprints[mode].has_two_tones)
    places = [
        Place(evidence, float(score), spectrum.offset_hz_of(cell), mode)
        for mode in modes
        for evidence, score, cell in search.cells_like(footprints[mode])
    ]
    return sorted(places, reverse=True)


class _Search:
    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self._tones: list[int] = []  # the cells of those that are keyed

    def cells_like(self, footprint: Footprint) -> Iterator[tuple[Evidence, float, int]]:
        spectrum, steps = self._spectrum, [round(hz / CELL_HZ) for hz in footprint.lobes_hz]
        lobes = _Lobes(spectrum, steps, footprint.lobe_width_hz, _LEAST_EXCESS)
        if not lobes.is_there.any():
            return
        shaped, edges, keyed = lobes.balanced_cells(), lobes.edges(), []
        if footprint.has_two_tones:
            tones = _Lobes(spectrum, steps, _TONE_WIDTH_HZ, _LEAST_TONE_EXCESS)
            keyed = _keyed(tones.balanced_cells(), footprint, spectrum)
            self._tones += [cell + step for cell in keyed for step in steps]
            is_free = self._is_far_from(keyed, RIVAL_HZ)
            shaped = [cell for cell in shaped if is_free[cell]]
            edges = [(cell, lobe) for cell, lobe in edges + tones.edges() if is_free[cell]]
        else:
            is_free = self._is_far_from(self._tones, _SAME_LOBE_HZ)
            shaped = [cell for cell in shaped if any(is_free[cell + step] for step in steps)]
            # TETRA's own sync tone and data may pass for keyed tones, so its edges stand.
            edges = [(cell, lobe) for cell, lobe in edges if is_free[lobe] or len(steps) > 1]
        if len(steps) > 1:
            shaped = _most_symmetric(shaped, np.pad(spectrum.excess, lobes.margin), lobes.margin)
        explained = [cell + step for cell in keyed + shaped for step in steps]
        is_new = self._is_far_from(explained, _SAME_LOBE_HZ)
        yield from ((Evidence.KEYING, lobes.scores[cell], cell) for cell in keyed)
        yield from ((Evidence.SHAPE, lobes.scores[cell], cell) for cell in shaped)
        yield from ((Evidence.EDGE, lobes.weakest[at], at) for at, lobe in edges if is_new[lobe])

    def _is_far_from(self, cells: list[int], distance_hz: int) -> Block:
        is_far, reach = np.ones(len(self._spectrum.floor), bool), distance_hz // CELL_HZ
        for cell in cells:
            is_far[max(cell - reach, 0) : cell + reach + 1] = False
        return is_far


class _Lobes:
    """For each cell that may be a signal's middle, the power in lobes `steps` cells from it."""

    def __init__(
        self, spectrum: Spectrum, steps: list[int], width_hz: int, least_excess: float
    ) -> None:
        self._reach, self._width = max(steps), width_hz // CELL_HZ | 1
        self._least = least_excess * spectrum.floor
        self.margin = self._reach + self._width
        self._smooth = np.pad(spectrum.smoothed_excess(self._width), self.margin)
        lobes = np.array([self._power_at(step) for step in steps])
        self.weakest, self._strongest = lobes.min(axis=0), lobes.max(axis=0)
        self.scores = lobes.prod(axis=0) ** (1 / len(lobes))
        self.is_there = self.weakest > self._least

    def balanced_cells(self) -> list[int]:
        is_balanced = _MOST_IMBALANCE * self.weakest > self._strongest
        return _peaks(self.scores, self.is_there & is_balanced)

    def edges(self) -> list[tuple[int, int]]:
        """Each middle whose outer lobe falls off on one side, and that lobe's cell."""
        found = []
        for side in (-1, 1):
            outer = self._power_at(side * self._reach)
            fall = outer - self._power_at(side * (self._reach + self._width // 2))
            is_edge = self.is_there & (fall > _LEAST_FALL * outer) & (fall > self._least)
            for cell in _peaks(fall, is_edge & (2 * self.weakest > outer)):
                if _MOST_MASKING * outer[cell] > self._strongest_around(cell):
                    found.append((cell, cell + side * self._reach))
        return found

    def _power_at(self, step: int) -> Block:
        return self._smooth[self.margin + step :][: len(self._least)]

    def _strongest_around(self, cell: int) -> float:
        middle, reach = self.margin + cell, _MASKING_REACH_HZ // CELL_HZ
        return float(self._smooth[max(middle - reach, 0) : middle + reach].max())


def _peaks(values: Block, is_allowed: Block) -> list[int]:
    is_top = is_allowed[1:-1] & (values[1:-1] >= np.maximum(values[:-2], values[2:]))
    cells = np.flatnonzero(is_top) + 1
    around = cells[:, np.newaxis] + np.arange(-_PEAK_CELLS, _PEAK_CELLS + 1)
    return list(cells[values[cells] == values.take(around, mode="clip").max(axis=1)].tolist())


def _keyed(cells: list[int], footprint: Footprint, spectrum: Spectrum) -> list[int]:
    """Tones of two neighbours may lie as far apart as one signal's, but do not take turns."""
    if not cells:
        return []
    middles_hz = np.array([spectrum.offset_hz_of(cell) for cell in cells])
    lower, upper = (
        envelopes(spectrum.stretch, middles_hz + lobe_hz, _TONE_WIDTH_HZ)
        for lobe_hz in footprint.lobes_hz
    )
    is_keyed = (lower * upper).mean(1) < _MOST_OVERLAP * lower.mean(1) * upper.mean(1)
    return list(np.compress(is_keyed, cells).tolist())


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
