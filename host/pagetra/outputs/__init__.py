"""Events as lines. Text from the air stays text in each of them."""

from collections.abc import Callable
from typing import Any, TextIO

from pagetra.errors import InputError
from pagetra.outputs.multimon import MultimonLines
from pagetra.outputs.plain import PlainLines, plain_line
from pagetra.outputs.records import CsvLines, json_line

OUTPUTS = ("text", "json", "csv", "multimon")


def open_output(
    output: str,
    file: TextIO,
    mode: str = "pocsag",
    options: dict[str, Any] | None = None,
    all_quality: bool = False,
) -> Callable[[dict[str, Any]], None]:
    """A function that writes an event at once. `options` are the receiver's."""
    line_of: Callable[[dict[str, Any]], str | None]
    if output == "multimon":
        if mode != "pocsag":
            raise InputError(f"multimon-ng has no lines for {mode}; use --output json")
        line_of = MultimonLines(options or {})
    elif output == "csv":
        line_of = CsvLines()
    elif output == "json":
        line_of = json_line
    else:
        line_of = plain_line if all_quality else PlainLines()

    def write(event: dict[str, Any]) -> None:
        line = line_of(event)
        if line is not None:
            print(line, file=file, flush=True)

    return write
