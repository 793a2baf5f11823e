"""Finds out that a log is damaged, and copies what can still be read."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from pagetra.errors import InputError
from pagetra.outputs.console import tell
from pagetra.station.log_file import (
    DAMAGED,
    explained_failures,
    open_again,
    open_for_reading,
    open_for_writing,
)

_CHECKING_PATIENCE_S = 1.0
_LEAST_EVENT_BYTES = 50
_NEXT_ROW = "SELECT id, time_ms, type, board, sequence, json FROM events WHERE id >= ? LIMIT 1"


@contextmanager
def checking(path: str) -> Iterator[None]:
    """Reads the log through beside reception. New events may well miss the damaged part."""
    with closing(open_again(path)) as log:
        thread = threading.Thread(target=_check, args=(log, path))
        thread.start()
        try:
            yield
            thread.join(_CHECKING_PATIENCE_S)
        finally:
            while thread.is_alive():
                log.interrupt()
                thread.join(0.01)


def _check(log: sqlite3.Connection, path: str) -> None:
    try:
        is_damaged = log.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok"
    except sqlite3.DatabaseError as error:
        is_damaged = getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_CORRUPT
    if is_damaged:
        tell(f"log {path}: {DAMAGED}")


def salvage(path: str, new_path: str) -> tuple[int, bool]:
    """Gives the number of events copied, and whether any place could not be read."""
    if os.path.lexists(new_path):
        raise InputError(f"{new_path} exists; name a new file for the copy")
    copied, has_gaps = 0, False
    with (
        closing(open_for_reading(path, may_be_cut_short=True)) as old,
        closing(open_for_writing(new_path)) as new,
        explained_failures(new_path),
        new,
    ):
        new.execute("BEGIN")
        for row in _rows(old, os.path.getsize(path) // _LEAST_EVENT_BYTES):
            has_gaps |= row is None
            if row:
                copied += new.execute(
                    "INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?, ?)", row
                ).rowcount
        # The boards' positions are left out, so that a pull fetches what was lost again.
        with suppress(sqlite3.DatabaseError):
            new.executemany(
                "INSERT INTO deliveries SELECT ?, min(?, coalesce(max(id), 0)) FROM events",
                old.execute("SELECT destination, event_id FROM deliveries").fetchall(),
            )
    return copied, has_gaps


def _rows(log: sqlite3.Connection, most_events: int) -> Iterator[tuple[Any, ...] | None]:
    """Each is asked for by itself, so a bad page costs only its own. None is a failed try."""
    next_id, failures = _first_id(log), 0
    while failures <= most_events:
        try:
            row = log.execute(_NEXT_ROW, [next_id]).fetchone()
        except sqlite3.DatabaseError:
            yield None
            next_id, failures = next_id + 1, failures + 1
            continue
        if row is None:
            return
        yield row if _is_event(row[-1]) else None
        next_id, failures = max(next_id, row[0]) + 1, 0


def _first_id(log: sqlite3.Connection) -> int:
    """From the index, since a pruned log's ids may begin anywhere."""
    with suppress(sqlite3.DatabaseError):
        query = "SELECT min(+id) FROM events INDEXED BY events_by_time"
        return int(log.execute(query).fetchone()[0] or 1)
    return 1


def _is_event(text: object) -> bool:
    with suppress(ValueError):
        event = json.loads(text) if isinstance(text, str) else None
        return isinstance(event, dict) and {"type", "protocol", "t"} <= event.keys()
    return False
