"""Feeds a stream to a receiver, wherever that runs."""

from collections.abc import Iterator

from pagetra.boards import Board
from pagetra.boards.board import Event, Options
from pagetra.streams import Stream


def timed(event: Event) -> Event:
    """The firmware counts whole milliseconds; users get `t` in seconds."""
    return {
        "t" if name == "t_ms" else name: value / 1000 if name == "t_ms" else value
        for name, value in sorted(event.items(), key=_field_order)
    }


def _field_order(field: tuple[str, object]) -> tuple[int, str]:
    # MicroPython's dicts keep no order, and output should not depend on the board.
    leading = ("type", "protocol", "t_ms")
    return leading.index(field[0]) if field[0] in leading else len(leading), field[0]


def decode_stream(board: Board, mode: str, stream: Stream, options: Options) -> Iterator[Event]:
    """Each event as soon as it is complete, and last the summary."""
    receiver = board.open_receiver(mode, stream.source, stream.rate_hz, options)
    for block in stream.blocks:
        yield from map(timed, receiver.feed(block))
    yield from map(timed, receiver.flush())
