"""`pagetra deploy`."""

import click

from pagetra.boards.client import CrashError
from pagetra.boards.discovery import find_port
from pagetra.errors import BoardError, InputError
from pagetra.installing.bundle import Bundle, MpyFormat
from pagetra.installing.deployment import deploy
from pagetra.installing.remote import open_remote
from pagetra.outputs.console import progress_bar
from pagetra.outputs.escaping import printable
from pagetra_firmware.protocols import PROTOCOLS

_BUILT_BOARDS = ("unix", "rv32-emu")


@click.command("deploy")
@click.argument("name", metavar="[BUNDLE]", required=False)
@click.option(
    "--board",
    metavar="PORT",
    help="A serial port, a URL or an emulated board; default the one on USB.",
)
@click.option(
    "--mode",
    type=click.Choice(PROTOCOLS, case_sensitive=False),
    help="The protocol that the board is for. FLEX takes the place of the others.",
)
def command(name: str | None, board: str | None, mode: str | None) -> None:
    """Copy pagetra to a board that runs stock MicroPython.

    BUNDLE is a board's name, such as pico or lilygo_t3, or a folder. It may be left out for the
    only board with that chip. Only files that differ are sent, and the board keeps its settings.

    \b
    Example:
      pagetra deploy lilygo_t3
    """
    if board in _BUILT_BOARDS:
        raise InputError(f"{board} always runs what `make firmware` built; name a serial port")
    bundle = Bundle.load(name, mode) if name else None
    port = board or find_port()
    with open_remote(port) as remote:
        try:
            machine = printable(remote.machine())
            bundle = bundle or Bundle.load_for(machine, mode)
            bundle.check_suits(machine)
            bundle.check_loads_on(MpyFormat.from_word(remote.mpy_word()))
            if remote.has_frozen_firmware():
                raise InputError(
                    f"{port} has pagetra built into its image, which would ignore deployed "
                    "files; update it with `pagetra flash`"
                )
        except InputError:
            remote.restart()
            raise
        with progress_bar(f"deploying {bundle.name}") as show_progress:
            sent = deploy(bundle, remote, show_progress)
        remote.restart()
        print(f"deployed {bundle.name} to {port}: sent {sent} of {len(bundle.files)} files")
        print(f"board: {machine}", flush=True)
        try:
            remote.greet()
        except BoardError as error:
            # A folder of the user's own need not serve the link.
            if bundle.chip or isinstance(error, CrashError):
                raise
