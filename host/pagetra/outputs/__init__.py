"""Events as lines. Text from the air stays text in each of them."""

from collections.abc import Callable
from typing import Any, TextIO

from pagetra.outputs.plain import PlainLines
from pagetra.outputs.records import COLUMNS, CsvLines, json_line
from pagetra.outputs.style import USUAL_STYLE, Style

__all__ = ["OUTPUTS", "USUAL_STYLE", "Style", "open_output"]

OUTPUTS = ("text", "json", "csv", "multimon")
LineOf = Callable[[dict[str, Any]], str | None]


def open_output(
    output: str,
    file: TextIO,
    style: Style = USUAL_STYLE,
    make_multimon_lines: Callable[[], LineOf] | None = None,
) -> Callable[[dict[str, Any]], None]:
    """A function that writes an event at once. multimon-ng's lines are up to the modes."""
    line_of: LineOf
    if output == "multimon" and make_multimon_lines:
        line_of = make_multimon_lines()
    elif output == "csv":
        line_of = CsvLines(("time", *COLUMNS) if style.is_dated else COLUMNS)
    elif output == "json":
        line_of = json_line
    else:
        line_of = PlainLines(style)

    def write(event: dict[str, Any]) -> None:
        line = line_of(style.apply(event))
        if line is not None:
            file.write(f"{line}\n")
            file.flush()

    return write
