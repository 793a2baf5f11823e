"""Pages received against the strength of each condition."""

import math
from collections import defaultdict
from typing import Any

from pagetra.modes.pocsag.conditions import CONDITIONS
from pagetra.outputs.plotting import new_figure
from pagetra.simulator.engine import Point

_STYLES = ("-o", "--s", ":^")
_MOST_COLUMNS = 3


class ConditionPlot:
    """A panel a condition, a colour a receiver, and a line style a bit rate and Eb/N0."""

    def __init__(self, path: str, title: str) -> None:
        self._path = path
        self._figure = new_figure(path, 11, 5)
        self._figure.suptitle(title)
        self._lines: dict[str, dict[tuple[str, str], list[tuple[float, float]]]] = {}

    def add(self, labels: dict[str, Any], points: list[Point]) -> None:
        (condition,) = labels.keys() & CONDITIONS.keys()
        lines = self._lines.setdefault(condition, defaultdict(list))
        for point in points:
            for receiver, tally in point.curves.items():
                link = f"{labels['baud']} bit/s, {point.ebn0_db:g} dB"
                lines[receiver, link].append((labels[condition], 100 * (1 - tally.fer)))

    def save(self) -> None:
        columns = min(len(self._lines), _MOST_COLUMNS)
        rows = math.ceil(len(self._lines) / columns)
        self._figure.set_size_inches(4 + 4 * columns, 1 + 3 * rows)
        for number, (condition, lines) in enumerate(self._lines.items()):
            axes = self._figure.add_subplot(rows, columns, number + 1)
            receivers, links = (list(dict.fromkeys(names)) for names in zip(*lines, strict=True))
            for (receiver, link), places in lines.items():
                axes.plot(
                    *zip(*sorted(places), strict=True),
                    _STYLES[links.index(link) % len(_STYLES)],
                    color=f"C{receivers.index(receiver)}",
                    markersize=3,
                    label=None if number else f"{receiver}, {link}",
                )
            axes.set(xlabel=CONDITIONS[condition].strength, ylabel="Pages received (%)")
            axes.set_ylim(-3, 103)
            axes.grid(alpha=0.3)
        self._figure.legend(loc="outside right center", fontsize="small")
        self._figure.savefig(self._path)
