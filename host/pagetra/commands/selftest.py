"""`pagetra selftest`."""

import json

import click

from pagetra.arguments.values import board_option
from pagetra.boards import connect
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
    with connect(board) as connected, connect(None) as desktop:
        for mode in modes:
            if mode not in connected.modes:
                connected.open_receiver(mode, "bits", 1, {})  # It refuses, and names the cure.
        held = [mode for mode in PROTOCOLS if mode in connected.modes]
        tell(f"testing {connected.description}, which holds {', '.join(held)}")
        for mode in modes or held:
            for vector in mode_module(mode, "vectors").vectors():
                answer, fault = check(vector, connected, desktop)
                passed, failed = passed + (not fault), failed + bool(fault)
                if output == "json":
                    record = {"name": vector.name, "ok": not fault, "answer": answer}
                    print(json.dumps(record, sort_keys=True), flush=True)
                else:
                    print(
                        f"FAIL  {vector.name}: {fault}" if fault else f"ok    {vector.name}",
                        flush=True,
                    )
        if connected.losses:
            tell(str(connected.losses))
    if output == "text":
        print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0
