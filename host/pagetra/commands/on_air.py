"""How `listen` and `program` reach a board that receives by itself."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from pagetra.boards import open_transport
from pagetra.boards.client import Client
from pagetra.boards.discovery import find_port
from pagetra.errors import InputError

board_on_air_option = click.option(
    "--board",
    metavar="B",
    help="A serial port, a pyserial URL, unix or rp2040-emu; default the one that is plugged in.",
)


@contextmanager
def reach(board: str | None) -> Iterator[Client]:
    with open_transport(board or find_port()) as transport:
        client = Client(transport)
        if "settings" not in client.hello["commands"]:
            raise InputError(
                f"board {transport.name} can only decode recordings; "
                "choose another, or install the firmware that belongs to this pagetra"
            )
        yield client
