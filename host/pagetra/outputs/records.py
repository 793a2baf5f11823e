"""Lines for programs: JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

from pagetra.outputs.escaping import spreadsheet_text

# Whatever else an event holds goes to a last column, `more`, as JSON.
COLUMNS = (
    *("type", "protocol", "t", "ric", "function", "baud", "kind", "src", "dst", "text"),
    *("corrected", "damaged", "inverted"),
)


def json_line(event: dict[str, Any]) -> str:
    return json.dumps(event)  # ASCII only, so no control character gets out raw


def csv_line(values: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(map(_cell, values))
    return line.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return json.dumps(value)
    return spreadsheet_text(value) if isinstance(value, str) else value


class CsvLines:
    """The header comes with the first event. A summary is no row."""

    def __init__(self, columns: tuple[str, ...] = COLUMNS) -> None:
        self._columns = columns
        self._pending = [csv_line([*columns, "more"])]

    def __call__(self, event: dict[str, Any]) -> str | None:
        lines, self._pending = self._pending, []
        if event["type"] != "summary":
            more = {name: value for name, value in event.items() if name not in self._columns}
            cells = [event.get(name) for name in self._columns]
            lines.append(csv_line([*cells, json.dumps(more) if more else None]))
        return "\n".join(lines) or None
