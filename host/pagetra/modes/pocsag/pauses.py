"""Gives the last pages of a transmission when a squelched pipe pauses at the carrier's end.

The receiver holds them until it hears what follows. A pause may also be a mere delay, so the
receiver is left alone: a second one decodes the last seconds as if the input had ended.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pagetra.boards.board import Options
from pagetra.boards.in_process import InProcessBoard
from pagetra.events import Event
from pagetra.receiving.decoding import decode_stream
from pagetra.receiving.streams import Stream
from pagetra_firmware.streaming import SAMPLE_BITS

_KEPT_S = 40  # a page of 1800 characters at 512 bit/s
_SAME_PAGE_S = 0.01  # less than a word


class PauseWatch:
    """Decode `stream`, and pass on only the events that are new."""

    def __init__(self, stream: Stream, options: Options) -> None:
        self.stream = replace(stream, blocks=self._kept(stream.blocks))
        self._options = options
        self._bytes_a_second = stream.rate_hz * SAMPLE_BITS[stream.source] / 8
        self._tail: deque[bytes] = deque()
        self._tail_bytes = self._dropped_bytes = 0
        self._recent: deque[Event] = deque()  # from the receiver
        self._given_early: deque[Event] = deque()

    def is_new(self, event: Event) -> bool:
        if event["type"] != "page":
            return True
        self._recent.append(event)
        return not any(
            _is_same_page(event, early) and (event["damaged"] or event["text"] == early["text"])
            for early in self._given_early
        )

    def held_pages(self) -> list[Event]:
        start_s, pages = self._dropped_bytes / self._bytes_a_second, []
        tail = replace(self.stream, blocks=self._tail)
        for event in decode_stream(InProcessBoard(), "pocsag", tail, self._options):
            if event["type"] == "page" and not event["damaged"]:
                event["t"] = round(event["t"] + start_s, 3)
                given = (*self._recent, *self._given_early)
                if not any(_is_same_page(event, other) for other in given):
                    pages.append(event)
        self._given_early += pages
        return pages

    def _kept(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self._tail.append(block)
            self._tail_bytes += len(block)
            while self._tail_bytes - len(self._tail[0]) > _KEPT_S * self._bytes_a_second:
                oldest_bytes = len(self._tail.popleft())
                self._tail_bytes -= oldest_bytes
                self._dropped_bytes += oldest_bytes
            for pages in (self._recent, self._given_early):
                while pages and pages[0]["t"] < self._dropped_bytes / self._bytes_a_second - 1:
                    pages.popleft()
            yield block


def _is_same_page(one: Event, other: Event) -> bool:
    return bool(one["ric"] == other["ric"] and abs(one["t"] - other["t"]) < _SAME_PAGE_S)
