"""Removes a log's oldest events, in steps so short that a station can go on writing."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from time import sleep

from pagetra.station.log_file import explained_failures, open_for_reading

_STEP_EVENTS = 200
_STEPS_A_TURN = 25
_TURN_FOR_OTHERS_S = 0.12  # SQLite tries a lock again every 0.1 s at the least.
_FOR_EVER_MS = 2**62


@dataclass
class Pruned:
    removed: int = 0
    unsent: int = 0  # events that would have gone, had a broker had them
    has_shrunk: bool = False


def prune(path: str, before_ms: int | None, most_bytes: int | None, drops_unsent: bool) -> Pruned:
    pruned = Pruned()
    with closing(open_for_reading(path)) as log, explained_failures(path):
        log.execute("PRAGMA secure_delete = ON")
        # The newest always stays, or its id would be used again and never reach a broker.
        (last_id,) = log.execute("SELECT coalesce(max(id), 0) - 1 FROM events").fetchone()
        (sent_id,) = log.execute("SELECT min(event_id) FROM deliveries").fetchone()
        free_id = last_id if drops_unsent or sent_id is None else min(last_id, sent_id)
        while True:
            is_too_large = most_bytes is not None and _used_bytes(log) > most_bytes
            limit_ms = _FOR_EVER_MS if is_too_large else before_ms
            if not (count := _remove_oldest(log, limit_ms, free_id)):
                break
            pruned.removed += count
            if not pruned.removed % (_STEP_EVENTS * _STEPS_A_TURN):
                sleep(_TURN_FOR_OTHERS_S)
        query = "SELECT count(*) FROM events WHERE id > ? AND id <= ? AND time_ms < ?"
        (pruned.unsent,) = log.execute(query, [free_id, last_id, limit_ms]).fetchone()
        pruned.has_shrunk = _shrink_if_alone(log)
    return pruned


def _remove_oldest(log: sqlite3.Connection, before_ms: int | None, last_id: int) -> int:
    oldest = "SELECT id FROM events WHERE time_ms < ? AND +id <= ? ORDER BY time_ms LIMIT ?"
    query = f"DELETE FROM events WHERE id IN ({oldest})"
    return log.execute(query, [before_ms, last_id, _STEP_EVENTS]).rowcount


def _used_bytes(log: sqlite3.Connection) -> int:
    query = (
        "SELECT (page_count - freelist_count) * page_size "
        "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
    )
    return int(log.execute(query).fetchone()[0])


def _shrink_if_alone(log: sqlite3.Connection) -> bool:
    """Rewriting the file would lock a station out for too long."""
    log.execute("PRAGMA busy_timeout = 0")
    log.execute("PRAGMA locking_mode = EXCLUSIVE")
    try:
        log.executescript("BEGIN EXCLUSIVE; COMMIT; VACUUM")
    except sqlite3.OperationalError:  # or the disk has no room for the copy
        return False
    return True
