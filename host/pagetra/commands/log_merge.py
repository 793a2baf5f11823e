"""`pagetra log merge`."""

import os

import click

from pagetra.errors import InputError
from pagetra.outputs.console import tell
from pagetra.station.gathering.merging import merge


@click.command("merge")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@click.option("--to", "target", metavar="LOG", required=True, help="A new log, or one to add to.")
def command(paths: tuple[str, ...], target: str) -> int:
    """Gather the logs of several stations. Each message is kept once.

    \b
    Example:
      pagetra log merge mast.db hill.db --to all.db
    """
    if os.path.realpath(target) in map(os.path.realpath, paths):
        raise InputError(f"{target} would be merged into itself; name it only after --to")
    status = 0
    for path, counts in merge(paths, target):
        tell(
            f"{path}: {counts['new']} new, {counts['joined']} heard by another station too, "
            f"and {counts['known']} merged before"
        )
        if counts["unreadable"]:
            tell(f"{path}: {counts['unreadable']} damaged, and left out")
            status = 1
    return status
