"""A picture of the received symbols, and of the phase steps that carry the bits."""

from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pagetra.errors import cannot_write
from pagetra.outputs.plotting import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_BURSTS = 72  # a multiframe; more would only blacken the picture

_NOMINAL_RADIUS = 64
_REACH = 1.8
_STEP_EIGHTHS = {"00": 1, "01": 3, "11": -3, "10": -1}  # of a turn, for each pair of bits


class ConstellationPlot:
    """A tap. It keeps the latest bursts."""

    def __init__(self, path: str) -> None:
        self.options = {"symbols": True}
        self._path = path
        self._figure = new_figure(path, 10, 5.4)
        self._bursts: deque[NDArray[np.complex64]] = deque(maxlen=MAX_BURSTS)
        self._burst_count = 0

    def take(self, event: dict[str, Any]) -> None:
        if event["type"] == "symbols":
            pairs = np.frombuffer(bytes.fromhex(event["data"]), np.int8)
            self._bursts.append((pairs / _NOMINAL_RADIUS).astype(np.float32).view(np.complex64))
            self._burst_count += 1

    def close(self) -> None:
        bursts = np.array(self._bursts, np.complex64, ndmin=2)
        left, right = self._figure.subplots(1, 2)
        _draw(left, "Symbols", bursts, ideal_eighths=np.arange(8))
        steps = bursts[:, 1:] * bursts[:, :-1].conj()
        _draw(right, "Phase steps", steps, ideal_eighths=np.array([*_STEP_EIGHTHS.values()]))
        for bits, eighths in _STEP_EIGHTHS.items():
            corner = 2.25 * np.exp(1j * np.pi / 4 * eighths)
            right.text(corner.real, corner.imag, bits, ha="center", va="center")
        self._figure.suptitle(
            f"TETRA π/4-DQPSK: the last {len(self._bursts)} of {self._burst_count} bursts"
            if self._bursts
            else "No TETRA burst was found"
        )
        try:
            self._figure.savefig(self._path)
        except OSError as error:
            raise cannot_write(self._path, error) from error


def _draw(
    axes: "Axes", title: str, points: NDArray[np.complex64], ideal_eighths: NDArray[np.int_]
) -> None:
    axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    axes.axvline(0, color="0.8", linewidth=0.8, zorder=0)
    opacity = float(np.clip(2000 / max(points.size, 1), 0.15, 0.8))
    axes.scatter(points.real, points.imag, s=5, alpha=opacity, linewidths=0, rasterized=True)
    ideal = np.exp(1j * np.pi / 4 * ideal_eighths)
    axes.plot(ideal.real, ideal.imag, "+", color="tab:red")
    limits = (-_REACH, _REACH)
    axes.set(title=title, xlabel="I", ylabel="Q", xlim=limits, ylim=limits, aspect="equal")
