"""A simulation's points as lines of text, JSON or CSV."""

import json
from typing import Any, TextIO

from pagetra.outputs.records import csv_line
from pagetra.simulator.engine import Point


def record_of(labels: dict[str, Any], point: Point) -> dict[str, Any]:
    """The product's own figures, with any other curves under `curves`."""
    own, *others = point.curves
    record = {"ebn0": point.ebn0_db, **point.own.figures(), **labels, "curve": own}
    if others:
        record["curves"] = {name: point.curves[name].figures() for name in others}
    return record


def name_of(labels: dict[str, Any], curve: str) -> str:
    return ", ".join([*(f"{name} {value}" for name, value in labels.items()), curve])


class ResultPrinter:
    """JSON has a line a point; text and CSV have a line for each curve at each point."""

    def __init__(self, output: str, file: TextIO | None = None) -> None:
        self._output = output
        self._file = file
        self._columns: list[str] = []

    def show(self, labels: dict[str, Any], point: Point) -> None:
        if self._output == "json":
            print(json.dumps(record_of(labels, point)), file=self._file, flush=True)
            return
        rows = [
            {"ebn0": point.ebn0_db, **tally.figures(), "curve": name_of(labels, name)}
            for name, tally in point.curves.items()
        ]
        if not self._columns:
            self._columns = list(rows[0])
            self._print(self._columns)
        for row in rows:
            self._print([row.get(column, "") for column in self._columns])

    def _print(self, cells: list[Any]) -> None:
        if self._output == "csv":
            print(csv_line(cells), file=self._file, flush=True)
            return
        texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
        columns = zip(texts[:-1], self._columns, strict=False)
        aligned = [text.rjust(max(9, len(name))) for text, name in columns]
        print(*aligned, "", texts[-1], file=self._file, flush=True)
