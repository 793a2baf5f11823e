"""`pagetra selftest`."""

import json
from collections.abc import Iterable, Iterator

import click

from pagetra.arguments.values import board_option
from pagetra.boards import Board, connect
from pagetra.modes import mode_module
from pagetra.outputs.console import tell
from pagetra.receiving.vectors import check
from pagetra_firmware.protocols import PROTOCOLS


@click.command("selftest")
@board_option
@click.option(
    "--mode",
    "modes",
    type=click.Choice(PROTOCOLS),
    multiple=True,
    help="Default: all that the board holds.",
)
@click.option("--output", type=click.Choice(["text", "json"]), default="text")
def command(board: str | None, modes: tuple[str, ...], output: str) -> int:
    """Stream test vectors to a board. Each answer must be right, and equal to the desktop's.

    \b
    Example:
      pagetra selftest --board /dev/ttyACM0
    """
    passed = failed = 0
    with connect(board) as connected:
        for mode in modes:
            if mode not in connected.modes:
                connected.open_receiver(mode, "bits", 1, {})  # It refuses, and names the cure.
        held = [mode for mode in PROTOCOLS if mode in connected.modes]
        tell(f"testing {connected.description}, which holds {', '.join(held)}")
        for name, answer, fault in checked_vectors(connected, modes or held):
            passed, failed = passed + (not fault), failed + bool(fault)
            if output == "json":
                record = {"name": name, "ok": not fault, "answer": answer}
                print(json.dumps(record, sort_keys=True), flush=True)
            else:
                print(f"FAIL  {name}: {fault}" if fault else f"ok    {name}", flush=True)
        if connected.losses:
            tell(str(connected.losses))
    if output == "text":
        print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


def checked_vectors(
    board: Board, modes: Iterable[str]
) -> Iterator[tuple[str, object, str | None]]:
    """Each vector's name, the board's answer, and what is wrong with that."""
    with connect(None) as desktop:
        for mode in modes:
            for vector in mode_module(mode, "vectors").vectors():
                yield vector.name, *check(vector, board, desktop)
