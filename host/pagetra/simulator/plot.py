"""Error-rate curves."""

from typing import Any, Protocol

import numpy as np

from pagetra.outputs.plotting import new_figure
from pagetra.simulator.engine import Point
from pagetra.simulator.results import name_of

_STYLES = ("-o", "--s", ":^", "-.v")


class Plot(Protocol):
    def add(self, labels: dict[str, Any], points: list[Point]) -> None: ...

    def save(self) -> None: ...


class CurvePlot:
    """Frame errors with their 95 % intervals, beside bit errors and any iterations."""

    def __init__(self, path: str, title: str) -> None:
        self._path = path
        self._figure = new_figure(path, 11, 5)
        self._figure.suptitle(title)
        self._experiments: list[tuple[dict[str, Any], list[Point]]] = []

    def add(self, labels: dict[str, Any], points: list[Point]) -> None:
        self._experiments.append((labels, points))

    def save(self) -> None:
        iterates = any("iterations" in points[0].own.totals for _, points in self._experiments)
        frame_axes, bit_axes, *iteration_axes = self._figure.subplots(1, 2 + iterates, sharex=True)
        is_alone = len(self._experiments) == 1
        for number, (labels, all_points) in enumerate(self._experiments):
            # Points from an earlier release's checkpoint may lack a curve.
            names = dict.fromkeys(name for point in all_points for name in point.curves)
            for index, name in enumerate(names):
                points = [point for point in all_points if name in point.curves]
                # A logarithmic axis has no place for zero, so that is drawn as its upper bound.
                shown = [point for point in points if point.curves[name].frame_errors]
                tallies = [point.curves[name] for point in shown]
                ebn0 = [point.ebn0_db for point in shown]
                fer = np.array([tally.fer for tally in tallies])
                intervals = np.reshape([tally.fer_interval() for tally in tallies], (-1, 2))
                look = {"color": f"C{index if is_alone else number}", "markersize": 3}
                style = _STYLES[index % len(_STYLES)]
                frame_axes.errorbar(ebn0, fer, abs(intervals.T - fer), fmt=style, **look)
                clean = [point for point in points if not point.curves[name].frame_errors]
                bounds = [point.curves[name].fer_interval()[1] for point in clean]
                frame_axes.plot(
                    [point.ebn0_db for point in clean],
                    bounds,
                    "v",
                    mfc="none",
                    color=look["color"],
                )
                ber = [tally.ber or np.nan for tally in tallies]
                bit_axes.plot(ebn0, ber, style, label=name_of(labels, name), **look)
                if iterates and "iterations" in points[0].curves[name].totals:
                    means = [point.curves[name].figures()["mean_iterations"] for point in points]
                    iteration_axes[0].plot(
                        [point.ebn0_db for point in points], means, style, **look
                    )
        for axes, name in ((frame_axes, "Frame error rate"), (bit_axes, "Bit error rate")):
            if not np.isfinite(axes.dataLim.y1):
                axes.set_ylim(1e-6, 1)
            axes.set(xlabel="Eb/N0 (dB)", ylabel=name, yscale="log")
            axes.grid(which="both", alpha=0.3)
        for axes in iteration_axes:
            axes.set(xlabel="Eb/N0 (dB)", ylabel="Average iterations", ylim=(0, None))
            axes.grid(alpha=0.3)
        self._figure.legend(loc="outside right center", fontsize="small")
        self._figure.savefig(self._path)
