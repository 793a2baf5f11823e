"""`pagetra log pull`."""

from dataclasses import replace

import click

from pagetra.errors import InputError
from pagetra.listening.board_log import BoardLog
from pagetra.listening.on_air import board_on_air_option, reach
from pagetra.outputs.console import progress_bar, tell
from pagetra.station import Station, StationOptions, open_station
from pagetra.station.flags import station_options
from pagetra_firmware.log.records import NUMBERS_A_BOOT


@click.command("pull")
@click.argument("path", metavar="FILE", required=False)
@board_on_air_option
@station_options
def command(path: str | None, board: str | None, station: StationOptions) -> int:
    """Add what is new in a board's log to the log FILE. It can be interrupted and run again.

    \b
    Example:
      pagetra log pull heard.db
    """
    if (path is None) == (station.log_path is None):
        raise InputError("name one log to fill, as in `pagetra log pull heard.db`")
    path = station.log_path if path is None else path
    options = replace(station, log_path=path)
    with open_station(options, lambda event: None) as opened, reach(board) as client:
        log = BoardLog(client)
        if log.board:
            tell(f"events added to {path} from {log.board}: {_pull(log, log.board, opened)}")
        if log.problem:
            tell(log.problem)
        elif not log.board:
            tell("the board has no log yet; start one with `pagetra program --board-log all`")
    return 1 if log.problem else 0


def _pull(log: BoardLog, board: str, station: Station) -> int:
    added = 0
    with progress_bar(board) as show:
        for events in log.fetch(station.last_position(board) or 0, log.last):
            added += len(station.add_many(events, are_stored=True))
            # How many records the earlier boots left is unknown until they have come.
            if events[-1]["boot"] == log.last // NUMBERS_A_BOOT:
                show(events[-1]["sequence"] % NUMBERS_A_BOOT / (log.last % NUMBERS_A_BOOT))
    return added
