"""`pagetra log export`."""

from collections.abc import Iterable
from itertools import chain, islice

import click

from pagetra.events import Event
from pagetra.outputs.console import tell
from pagetra.outputs.geojson import geojson_lines
from pagetra.outputs.plain import plain_line
from pagetra.outputs.records import COLUMNS, CsvLines, json_line
from pagetra.station.log_reader import Selection, read_log
from pagetra.station.private_file import open_private
from pagetra.station.selection_flags import nothing_selected, selection_options

_COLUMNS = ("time", *COLUMNS, "name", "src_name", "dst_name", "board", "boot", "sequence")
_ENDINGS = {
    "json": (".json", ".jsonl"),
    "csv": (".csv",),
    "text": (".txt",),
    "geojson": (".geojson", ".json"),
}


@click.command("export")
@click.argument("path", metavar="FILE")
@click.option("--output", type=click.Choice(list(_ENDINGS)), default="json", show_default=True)
@click.option("--to", "target", metavar="FILE", default="-", help="Write to a private file.")
@selection_options
def command(path: str, output: str, target: str, selection: Selection) -> None:
    """Print the events of a log, oldest first. GeoJSON has only those with a position.

    \b
    Example:
      pagetra log export heard.db --output csv --since 24h
    """
    _warn_of_misleading_name(target, output)
    with read_log(path, selection) as reader, open_private(target) as file:
        events = (event for _, event in reader.oldest_first())
        if output == "geojson":
            events = (event for event in events if "lat" in event and "lon" in event)
        first = list(islice(events, 1))
        file.writelines(f"{line}\n" for line in _lines(output, chain(first, events)) if line)
        file.flush()
    if not first and output == "geojson":
        tell(f"no event that was selected in {path} holds a position")
    elif not first:
        tell(nothing_selected(path, selection))


def _warn_of_misleading_name(target: str, output: str) -> None:
    suggested = [form for form, endings in _ENDINGS.items() if target.lower().endswith(endings)]
    if suggested and output not in suggested:
        tell(f"{target} gets {output}, despite its name; add --output {suggested[0]}")


def _lines(output: str, events: Iterable[Event]) -> Iterable[str | None]:
    if output == "geojson":
        return geojson_lines(events)
    if output == "text":
        return (plain_line(event, is_dated=True) for event in events)
    return map(CsvLines(_COLUMNS) if output == "csv" else json_line, events)
