"""The way of an event through a station: sift, commit, and only then tell anyone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

from pagetra.boards.board import Event
from pagetra.outputs.fields import position_of
from pagetra.station.duplicates import Duplicates
from pagetra.station.rules import Rules


class Store(Protocol):
    def append(self, events: Sequence[Event], positions: Mapping[str, int]) -> list[Event]:
        """Keep events and how far each board has been read, all or nothing. Gives the new ones."""

    def last_position(self, board_id: str) -> int | None: ...


class Station:
    """An event with `board` and `sequence` is passed on once, however often it is added."""

    def __init__(
        self, rules: Rules, store: Store, listeners: Sequence[Callable[[Event], None]]
    ) -> None:
        self._rules = rules
        self._store = store
        self._listeners = listeners
        self._duplicates = Duplicates(rules.duplicate_window_s)

    def add_many(self, events: Iterable[Event]) -> list[Event]:
        """Add a batch that fits in memory, with one wait for the disk. Gives those passed on."""
        kept = []
        positions: dict[str, int] = {}
        for event in events:
            if position := position_of(event):
                board_id, sequence = position
                positions[board_id] = max(sequence, positions.get(board_id, sequence))
            if self._rules.keeps(event) and not self._duplicates.is_repeat(event):
                kept.append(self._rules.with_names(event))
        new = self._store.append(kept, positions) if kept or positions else []
        for event in new:
            for listener in self._listeners:
                listener(event)
        return new

    def last_position(self, board_id: str) -> int | None:
        """The highest sequence number added from that board, whether or not the rules kept it."""
        return self._store.last_position(str(board_id))
