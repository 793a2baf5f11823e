"""Places to run the firmware: this process, a board on a serial port, or an emulator."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from pagetra.boards.board import Board, Losses, Receiver
from pagetra.boards.in_process import InProcessBoard
from pagetra.boards.transport import Transport

__all__ = ["Board", "Losses", "Receiver", "connect"]


@contextmanager
def connect(name: str | None) -> Iterator[Board]:
    """Reach `unix`, `rv32-emu`, one of `emulators.NAMES`, a serial port or a pyserial URL.

    With no name, the firmware runs in this process.
    """
    if name is None:
        yield InProcessBoard()
        return
    from pagetra.boards.linked import LinkedBoard

    with open_transport(name) as transport:
        yield LinkedBoard(transport)


def open_transport(name: str) -> AbstractContextManager[Transport]:
    """The line to a board. Imports are late, since each kind needs libraries of its own."""
    if name == "unix":
        from pagetra.boards.unix import start_unix

        return start_unix()
    if name == "rv32-emu":
        from pagetra.boards.rv32 import start_rv32

        return start_rv32()
    from pagetra.boards import emulators
    from pagetra.boards.emulators.setup import Setup

    if name in emulators.NAMES:
        return emulators.start_emulator(name, Setup.from_environment(name))
    from pagetra.boards.serial_port import open_serial_port

    return open_serial_port(name)
