"""Follows a board on air, and asks of it what `listen` asks."""

from collections.abc import Iterator

from pagetra.boards.client import Client
from pagetra.errors import PagetraError
from pagetra.events import Event

_CHECK_INTERVAL_S = 10


def listen(client: Client, duration_s: float) -> Iterator[Event]:
    end_s = client.now_s() + duration_s
    while client.now_s() < end_s:
        client.request("clock", time_ms=1_700_000_000_000)
        if problem := client.request("status").get("problem"):
            raise PagetraError(f"the board is not receiving: {problem}")
        client.request("log", after=0)
        next_check_s = min(client.now_s() + _CHECK_INTERVAL_S, end_s)
        yield from client.take_events()  # Those that came meanwhile, even if the time is up.
        while client.now_s() < next_check_s:
            yield from client.take_events()
