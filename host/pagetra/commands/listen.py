"""`pagetra listen`."""

import math
import sys
from collections.abc import Iterator
from time import monotonic

import click

from pagetra.boards.board import Event
from pagetra.boards.client import Client
from pagetra.commands.on_air import board_on_air_option, reach
from pagetra.commands.options import RIC, number
from pagetra.console import tell
from pagetra.decoding import timed
from pagetra.errors import BoardError
from pagetra.outputs import OUTPUTS, open_output
from pagetra_firmware.settings import receiver_options

# A board that has restarted stays silent until it is greeted, so silence needs checking.
_CHECK_INTERVAL_S = 10


@click.command("listen")
@board_on_air_option
@click.option("--output", type=click.Choice(OUTPUTS), default="text", show_default=True)
@click.option("--ric", "rics", type=RIC, multiple=True, help="Print only this RIC; may repeat.")
@click.option("--count", type=click.IntRange(1), help="Stop after this many messages.")
@click.option(
    "--duration", "duration_s", type=number("seconds", 0, 1e9), help="Stop after this long."
)
def command(
    board: str | None,
    output: str,
    rics: tuple[int, ...],
    count: int | None,
    duration_s: float | None,
) -> None:
    """Print what a board receives on air, with the settings that `program` stored."""
    with reach(board) as client:
        settings = client.request("settings")["settings"]
        write = open_output(output, sys.stdout, settings["mode"], receiver_options(settings))
        state = _check_on_air(client)
        tell(f"listening for {settings['mode']} on front end {settings['front_end']} ({state})")
        printed = 0
        try:
            for event in _events(client, math.inf if duration_s is None else duration_s):
                if event["type"] == "notice":
                    tell(event["text"])
                elif event["type"] != "page" or not rics or event["ric"] in rics:
                    write(timed(event))
                    printed += event["type"] in ("page", "message")
                    if printed == count:
                        break
        finally:
            if client.losses:
                tell(str(client.losses))


def _check_on_air(client: Client) -> str:
    status = client.request("status")
    if "problem" in status:
        raise BoardError(f"the board is not receiving: {status['problem']}")
    return str(status["state"])


def _events(client: Client, duration_s: float) -> Iterator[Event]:
    end = monotonic() + duration_s
    next_check = monotonic() + _CHECK_INTERVAL_S
    while monotonic() < end:
        yield from client.take_events()
        if monotonic() > next_check:
            _check_on_air(client)
            next_check = monotonic() + _CHECK_INTERVAL_S
