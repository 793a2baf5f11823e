"""Cuts a track into stretches, each with the cell that was heard best there, and its level."""

import math
from array import array
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from pagetra.coverage.sources import COLOURS, Source
from pagetra.coverage.track import Point, Track, wrapped
from pagetra.events import Event

METRES_A_DEGREE = 111_195
LEVEL_COLOURS = ("#d7301f", "#f58b3c", "#e8c32e", "#8fc34a", "#2e9e6b", "#1f6fa8")
UNHEARD_COLOUR = "#9aa5b1"
UNHEARD = "Nothing heard"

# The first of these that the log has is its level. The last is made from `bler`.
_UNITS = {"level_db": "dBFS", "rssi_dbm": "dBm", "snr_db": "dB SNR", "good": "% of blocks good"}
_LONGEST_GAP_MS = 20_000  # between two reports on a cell that is taken to be heard throughout
_REACH_MS = 2500  # for which a lone report holds, before and after its time
_USELESS_BLER = 0.5  # However strong such a cell is, any other is better.
_SHORTEST_STEP_MS = 200
_MOST_STEPS = 8000

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Stretch:
    points: list[Point]
    length_m: float
    best: "Share | None"
    level: float | None
    level_colour: str


@dataclass(frozen=True)
class Share:
    """Fractions are of the route's length."""

    source: Source
    colour: str
    best: float
    heard: float
    median_level: float
    highest_level: float
    bler: float | None


class Readings:
    """Gathers what a route needs from the events on a track, and just beyond it."""

    def __init__(self) -> None:
        # Rows of time, level, block errors, and 1 if on the track. A lost cell has no level.
        self.rows: dict[str, dict[Source, array[float]]] = {
            name: defaultdict(lambda: array("d")) for name in _UNITS
        }

    def take(self, time_ms: int, event: Event, source: Source, is_placed: bool) -> None:
        """A cell's first report beyond the track says what was heard up to its end."""
        bler = event.get("bler", math.nan)
        for name, rows in self.rows.items():
            if not (is_placed or (source in rows and rows[source][-1])):
                continue
            level = 100 * (1 - bler) if name == "good" and "bler" in event else event.get(name)
            if event.get("locked") is False and source in rows:
                rows[source].extend((time_ms, math.nan, math.nan, is_placed))
            elif isinstance(level, int | float):
                rows[source].extend((time_ms, level, bler, is_placed))


class Route:
    """The part of a track that lies within the log's time. `sources` give the order of colours."""

    def __init__(self, track: Track, readings: Readings, sources: list[Source]) -> None:
        self.unit, rows = _compared(readings)
        steps = _steps(track)
        lengths_m = np.array([distance_m(*step) for step in steps])
        self.length_m = float(lengths_m.sum())
        weights = lengths_m / self.length_m if self.length_m else np.ones(len(steps)) / len(steps)
        times_ms = np.array([(start.time_ms + end.time_ms) / 2 for start, end in steps])

        best, levels = np.full(len(steps), -1), np.full(len(steps), np.nan)
        best_scores, heard = np.full(len(steps), -np.inf), {}
        for number, source in enumerate(sources):
            if source in rows:
                own, blers = _along(times_ms, np.array(rows[source]).reshape(-1, 4))
                scores = own - 1000 * (blers > _USELESS_BLER)
                wins = scores > best_scores
                best[wins], levels[wins], best_scores[wins] = number, own[wins], scores[wins]
                heard[number] = float(weights[np.isfinite(own)].sum())
        shares = {
            number: Share(
                sources[number],
                COLOURS[number % len(COLOURS)],
                float(weights[best == number].sum()),
                heard[number],
                *_figures(np.array(rows[sources[number]]).reshape(-1, 4)),
            )
            for number in heard
        }
        self.shares = sorted(shares.values(), key=lambda share: -share.best)
        self.unheard = float(weights[best < 0].sum())
        self.bands = _bands(levels[best >= 0])
        bands = np.searchsorted([lowest for lowest, _, _ in self.bands], levels, "right") - 1
        breaks = np.cumsum(
            [at > 0 and steps[at - 1][1] != steps[at][0] for at in range(len(steps))]
        )
        self.stretches = []
        for (number, band, _), run in groupby(
            range(len(steps)), lambda at: (best[at], bands[at], breaks[at])
        ):
            places, share = list(run), shares.get(number)
            self.stretches.append(
                Stretch(
                    [steps[places[0]][0], *(steps[at][1] for at in places)],
                    float(lengths_m[places].sum()),
                    share,
                    round(float(levels[places].mean()), 1) if share else None,
                    self.bands[band][2] if share else UNHEARD_COLOUR,
                )
            )


def route_of(track: Track, readings: Readings, sources: list[Source]) -> Route | None:
    return Route(track, readings, sources) if track.placed and _steps(track) else None


def distance_m(start: Point, end: Point) -> float:
    east = wrapped(end.lon - start.lon) * math.cos(math.radians(start.lat))
    return METRES_A_DEGREE * math.hypot(east, end.lat - start.lat)


def _compared(readings: Readings) -> tuple[str, dict[Source, "array[float]"]]:
    """The unit of level, and the readings in it. If any are of cells, only that protocol's."""
    for wants_cells in (True, False):
        for name, rows in readings.rows.items():
            if any(source.cell or not wants_cells for source in rows):
                protocols = {one.first.get("protocol") for one in rows if one.cell}
                return _UNITS[name], {
                    source: rows[source]
                    for source in rows
                    if not protocols or source.first.get("protocol") in protocols
                }
    return "", {}


def _steps(track: Track) -> list[tuple[Point, Point]]:
    """The track in short steps of equal duration, as far as it is known."""
    assert track.log_span_ms
    spans_ms: list[list[int]] = []
    for start, end in track.legs:
        first_ms = max(start.time_ms, track.log_span_ms[0])
        last_ms = min(end.time_ms, track.log_span_ms[1])
        if first_ms < last_ms and spans_ms and first_ms <= spans_ms[-1][1]:
            spans_ms[-1][1] = max(spans_ms[-1][1], last_ms)
        elif first_ms < last_ms:
            spans_ms.append([first_ms, last_ms])
    step_ms = max(sum(last - first for first, last in spans_ms) // _MOST_STEPS, _SHORTEST_STEP_MS)
    steps: list[tuple[Point, Point]] = []
    for first_ms, last_ms in spans_ms:
        times_ms = [*range(first_ms, last_ms, step_ms), last_ms]
        steps += pairwise(filter(None, map(track.point_at, times_ms)))
    return steps


def _along(times_ms: Numbers, rows: Numbers) -> tuple[Numbers, Numbers]:
    """One cell's level and block errors at these times; NaN where it was not heard."""
    report_ms, levels, blers, _ = rows.T
    after = np.searchsorted(report_ms, times_ms).clip(0, len(rows) - 1)
    before = (np.searchsorted(report_ms, times_ms) - 1).clip(0)
    gaps_ms = report_ms[after] - report_ms[before]
    between = np.where(
        (gaps_ms > 0) & (gaps_ms <= _LONGEST_GAP_MS),
        np.interp(times_ms, report_ms, levels),
        np.nan,
    )
    nearest = np.where(times_ms - report_ms[before] <= report_ms[after] - times_ms, before, after)
    beside = np.where(abs(report_ms[nearest] - times_ms) <= _REACH_MS, levels[nearest], np.nan)
    return np.where(np.isnan(between), beside, between), blers[nearest]


def _figures(rows: Numbers) -> tuple[float, float, float | None]:
    levels, blers = (column[np.isfinite(column)] for column in rows[rows[:, 3] > 0].T[1:3])
    return float(np.median(levels)), float(levels.max()), blers.mean() if len(blers) else None


def _bands(levels: Numbers) -> list[tuple[int, int, str]]:
    """Round ranges that cover the levels, each with its colour."""
    if not len(levels):
        return []
    lowest, highest, count = math.floor(levels.min()), math.floor(levels.max()), len(LEVEL_COLOURS)
    widths = (width * 10**power for power in range(400) for width in (1, 2, 3, 5))
    width = next(one for one in widths if highest // one - lowest // one < count)
    firsts = range(lowest // width * width, highest + 1, width)
    colours = LEVEL_COLOURS[count - len(firsts) :]
    return [(first, first + width, colour) for first, colour in zip(firsts, colours, strict=True)]
