"""`pagetra bench`."""

import json
from collections.abc import Iterable, Iterator, Sequence

import click

from pagetra.arguments.values import board_option
from pagetra.benchmarks.figure import Figure
from pagetra.errors import InputError


@click.command("bench")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@board_option
@click.option("--output", type=click.Choice(["text", "json"]), default="text")
def command(names: tuple[str, ...], board: str | None, output: str) -> None:
    """Measure speed beside peers; with --board, cycles and load on that board."""
    for figure in _on_board(board, names) if board else _on_desktop(names):
        print(json.dumps(figure.record()) if output == "json" else figure.line(), flush=True)


def _on_desktop(names: Sequence[str]) -> Iterator[Figure]:
    from pagetra.benchmarks import desktop

    _check(names, desktop.NAMES)
    yield from desktop.desktop_figures(names)


def _on_board(board: str, names: Sequence[str]) -> Iterator[Figure]:
    from pagetra.benchmarks import memory, on_air, on_board

    _check(names, (*on_board.NAMES, *on_air.NAMES, *memory.NAMES))
    if (timed := [name for name in names if name in on_board.NAMES]) or not names:
        yield from on_board.board_figures(board, timed)
    for name in names or on_air.USUAL_NAMES * (board == "rp2040-emu"):
        if name in on_air.NAMES:
            yield from on_air.air_figures(board, name)
        elif name in memory.NAMES:
            yield memory.memory_figure(board, name)


def _check(names: Sequence[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"no figure is called {name}; choose from {', '.join(known)}")
