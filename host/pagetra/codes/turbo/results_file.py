"""`k<K>.dat`: for each Eb/N0, a line for each wrong frame, and then the point's own table."""

from collections import defaultdict
from pathlib import Path
from typing import Any, TextIO

from pagetra.codes.turbo.experiment import FrameByFrame
from pagetra.simulator.engine import Curves, Point
from pagetra.simulator.results import ResultPrinter

_LABEL = "Eb/No"


class ResultsFile:
    """A run that goes on from a checkpoint keeps the lines of the frames that this has counted."""

    def __init__(self, path: Path, k: int) -> None:
        self._path, self._k = path, k
        self._earlier: dict[str, list[str]] = defaultdict(list)  # by Eb/N0
        for line in path.read_text(errors="replace").splitlines(True) if path.is_file() else ():
            words = line.split()
            if (
                line.startswith(_LABEL)
                and line.endswith("\n")
                and words[3:]
                and words[3].isdecimal()
            ):
                self._earlier[words[1]].append(line)
        self._file: TextIO | None = None

    def start(self, point: Point) -> None:
        if not self._file:
            self._file = self._path.open("w")
            self._table = ResultPrinter("text", self._file)
        earlier = self._earlier.pop(f"{point.ebn0_db:g}", [])
        self._file.writelines(line for line in earlier if int(line.split()[3]) <= point.own.frames)

    def add(self, point: Point, batch: Curves) -> None:
        """Before the point has counted the batch."""
        own, counted = next(iter(batch.values())), point.own
        assert isinstance(own, FrameByFrame)
        frames, bit_errors, frame_errors = counted.frames, counted.bit_errors, counted.frame_errors
        iterations = counted.totals.get("iterations", 0)
        for errors, used in own.each_frame:
            frames, iterations = frames + 1, iterations + used
            bit_errors, frame_errors = bit_errors + errors, frame_errors + (errors > 0)
            if errors:
                print(
                    f"{_LABEL} {point.ebn0_db:g} num {frames} err {errors} berr {bit_errors}",
                    f"ferr {frame_errors} na {iterations / frames:.3f}",
                    f"Pb {bit_errors / frames / self._k:.4g} Pf {frame_errors / frames:.4g}",
                    file=self._file,
                    flush=True,
                )

    def show(self, labels: dict[str, Any], point: Point) -> None:
        self._table.show(labels, point)

    def close(self) -> None:
        if self._file:
            self._file.close()
