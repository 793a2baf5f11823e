"""`pagetra log export`."""

import click

from pagetra.commands.selection_options import nothing_selected, selection_options
from pagetra.outputs.console import tell
from pagetra.outputs.records import COLUMNS, CsvLines, json_line
from pagetra.station.log_reader import Selection, read_log
from pagetra.station.private_file import open_private

_COLUMNS = ("time", *COLUMNS, "name", "src_name", "dst_name", "board", "boot", "sequence")


@click.command("export")
@click.argument("path", metavar="FILE")
@click.option("--output", type=click.Choice(["json", "csv"]), default="json", show_default=True)
@click.option("--to", "target", metavar="FILE", default="-", help="Write to a private file.")
@selection_options
def command(path: str, output: str, target: str, selection: Selection) -> None:
    """Print the events of a log, oldest first."""
    line_of = CsvLines(_COLUMNS) if output == "csv" else json_line
    is_empty = True
    with read_log(path, selection) as reader, open_private(target) as file:
        for _, event in reader.oldest_first():
            is_empty = False
            if line := line_of(event):
                file.write(f"{line}\n")
        file.flush()
    if is_empty:
        tell(nothing_selected(path, selection))
