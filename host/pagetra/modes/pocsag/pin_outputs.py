"""The pager's signals over time, as a VCD trace or as a plot."""

from collections import defaultdict
from pathlib import Path

from pagetra.errors import cannot_write
from pagetra.outputs.overwriting import check_is_earlier_output
from pagetra.outputs.plotting import new_figure

MODES = ("PROGRAM", "WAIT", "PREAMBLE", "RECEIVE")  # numbered as in the PDI2400
SIGNALS = ("MODE", "PCLK", "PDAT", "DATA", "BSA", "BSB", "SEND", "SCLK", "SDAT", "DFIN")
PROGRAM_US = 600  # as in its figure 13; a board needs a far slower clock
_TITLES = ("Programming", "Whole input", "First page, on the MCU port")
_MAX_PLOTTED_CHANGES = 200_000


class VcdTrace:
    def __init__(self, path: str) -> None:
        try:
            check_is_earlier_output(path, b"$timescale", "VCD trace")
            self._file = Path(path).open("w", encoding="ascii")  # noqa: SIM115
        except OSError as error:
            raise cannot_write(path, error) from error
        self._time_us = -1
        self._write("$timescale 1 us $end", "$scope module pager $end")
        for name in SIGNALS:
            self._write(f"$var wire {2 if name == 'MODE' else 1} {name} {name} $end")
        self._write("$upscope $end", "$enddefinitions $end")

    def change(self, time_us: int, name: str, value: int) -> None:
        if time_us != self._time_us:
            self._write(f"#{time_us}")
            self._time_us = time_us
        self._write(f"b{value:02b} {name}" if name == "MODE" else f"{value}{name}")

    def finish(self, time_us: int) -> None:
        self._write(f"#{max(time_us, self._time_us + 1)}")
        self._file.close()

    def _write(self, *lines: str) -> None:
        print(*lines, sep="\n", file=self._file)


class PinPlot:
    """The whole run, between its programming and its first transfer to the microcontroller."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._figure = new_figure(path, 13, 5.5)
        self._changes: dict[str, list[tuple[float, int]]] = defaultdict(list)

    def change(self, time_us: int, name: str, value: int) -> None:
        if len(self._changes[name]) < _MAX_PLOTTED_CHANGES:
            self._changes[name].append((time_us / 1e6, value))

    def finish(self, time_us: int) -> None:
        heights = [2.2 if name == "MODE" else 1 for name in SIGNALS]
        grid = self._figure.subplots(
            len(SIGNALS),
            3,
            sharex="col",
            sharey="row",
            height_ratios=heights,
            width_ratios=(1, 2, 2),
        )
        for row, name in zip(grid, SIGNALS, strict=True):
            changes = self._changes[name] or [(0, 0)]
            times, values = zip(
                *changes, (max(time_us / 1e6, changes[-1][0]), changes[-1][1]), strict=True
            )
            for axes in row:
                axes.step(times, values, where="post", linewidth=0.8)
            row[0].set(yticks=[], ylim=(-0.2, 1.2))
            row[0].set_ylabel(name, rotation=0, ha="right", va="center")
        grid[0][0].set(yticks=range(len(MODES)), yticklabels=MODES, ylim=(-0.4, 3.4), ylabel="")
        for axes, title in zip(grid[0], _TITLES, strict=True):
            axes.set_title(title)
        grid[0][0].set_xlim(0, 1.1 * PROGRAM_US / 1e6)
        grid[-1][0].set_xticks([0, PROGRAM_US / 1e6])
        starts, ends = self._changes["SEND"][1:], self._changes["DFIN"][2:]
        if starts and ends:
            margin = (ends[0][0] - starts[0][0]) / 20
            grid[0][2].set_xlim(starts[0][0] - margin, ends[0][0] + margin)
        for axes in grid[-1]:
            axes.set_xlabel("Seconds")
        self._figure.savefig(self._path)
