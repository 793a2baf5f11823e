"""Test vectors: an input, and what a correct receiver must find in it."""

from dataclasses import dataclass, field
from typing import Any

from pagetra.boards import Board
from pagetra.errors import InputError
from pagetra.receiving.decoding import decode_stream
from pagetra.receiving.streams import Stream


@dataclass(frozen=True)
class BlockVector:
    name: str
    code: str
    soft: bytes
    bits: str
    options: dict[str, Any] = field(default_factory=dict)

    def run(self, board: Board) -> Any:
        return board.decode_block(self.code, self.options, self.soft)

    def is_right(self, answer: Any) -> bool:
        return bool(answer["bits"] == self.bits)


@dataclass(frozen=True)
class StreamVector:
    name: str
    mode: str
    stream: Stream
    events: list[dict[str, Any]]  # some fields of each event of these types, in order
    options: dict[str, Any] = field(default_factory=dict)

    def run(self, board: Board) -> Any:
        return list(decode_stream(board, self.mode, self.stream, self.options))

    def is_right(self, answer: Any) -> bool:
        types = {event["type"] for event in self.events}
        found = [event for event in answer if event["type"] in types]
        return len(found) == len(self.events) and all(
            wanted.items() <= event.items()
            for wanted, event in zip(self.events, found, strict=True)
        )


Vector = BlockVector | StreamVector


def check(vector: Vector, board: Board, desktop: Board) -> tuple[object, str | None]:
    """The board's answer, and what is wrong with it."""
    try:
        answer = vector.run(board)
    except InputError as refusal:
        return None, f"the board refused it: {refusal}"
    if not vector.is_right(answer):
        return answer, "the answer is wrong"
    return answer, None if answer == vector.run(desktop) else "the desktop's answer differs"
