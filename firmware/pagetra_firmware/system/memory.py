"""When a board collects garbage, and how it makes room for a receiver."""

import gc
import sys

from pagetra_firmware.system.jobs import LATER, Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_LOADING_GARBAGE_BYTES = 8192
_COLLECTION_INTERVAL_MS = 2000
_COLLECTION_MS = 40  # An S3 takes 35 ms.
_SHORT_CAPTURE_MS = 100
_MODEST_CAPTURE_MS = 500


class MemoryPolicy(Job):
    """A board makes one, before its other imports. The defaults suit a large heap.

    MicroPython never compacts its heap. If garbage may fill it, long-lived objects end up
    scattered, and no large block stays free. So a small heap is collected after each
    `garbage_bytes`. Within `with policy:` any heap is collected often, so that the objects made
    there lie together. A page of more than `page_words` is cut and marked damaged.

    As a job it collects while a pager's radio is off, before garbage forces it at a bad moment.
    """

    urgency = LATER
    _has_time: bool

    def __init__(self, garbage_bytes: int = -1, page_words: "int | None" = None) -> None:
        self.receiver_limits = {"page_words": page_words} if page_words else {}
        self._garbage_bytes, self._uncollected_ms, self._is_pager = garbage_bytes, 0, False
        self._set_limit(garbage_bytes)
        import pagetra_kernels  # noqa: F401  # now, while a large block is still free

    def __enter__(self) -> None:
        self._set_limit(self._garbage_bytes if self._garbage_bytes > 0 else _LOADING_GARBAGE_BYTES)

    def __exit__(self, *_: object) -> None:
        self._set_limit(self._garbage_bytes)

    def suit_reception(self, room_ms: int, is_pager: bool, mode: str = "") -> None:
        """Collect less often if the capture's buffer is short, so that it does not overrun.

        The shortest outlasts only one collection, so no step of a job may meet two. A modest one
        outlasts a few, which must do for the pages of a batch, or of a whole FLEX frame.
        """
        times = 1
        if room_ms < _MODEST_CAPTURE_MS:
            times = 3 if room_ms < _SHORT_CAPTURE_MS or mode == "flex" else 2
        self._is_pager = is_pager
        self._set_limit(self._garbage_bytes * times)

    def set_spare_time(self, spare_ms: int) -> None:
        """If a collection would not fit, put off all but those that a full heap forces.

        Even a call can start one, since its frame may come from the heap.
        """
        if (spare_ms >= _COLLECTION_MS) != self._has_time:
            self._has_time = not self._has_time
            collect_after(self._limit_bytes if self._has_time else -1)

    def keep_headroom(self, is_on_air: bool) -> None:
        """Called once a receiver has its memory: on air, or for a host's stream."""

    def free_capture(self) -> None:
        """Called when a host's stream does not fit beside the capture's memory."""

    def poll(self, elapsed_ms: int) -> int:
        if not self._is_pager:
            return 0
        if self._uncollected_ms < _COLLECTION_INTERVAL_MS:
            self._uncollected_ms += elapsed_ms
            return 0
        return _COLLECTION_MS

    def run(self) -> None:
        self._uncollected_ms = 0
        gc.collect()

    def _set_limit(self, garbage_bytes: int) -> None:
        self._limit_bytes, self._has_time = garbage_bytes, True
        collect_after(garbage_bytes)


def collect_after(garbage_bytes: int) -> None:
    """With -1, only a full heap starts a collection."""
    collector: Any = gc
    if hasattr(collector, "threshold"):  # CPython has none.
        collector.threshold(garbage_bytes)


def tidy() -> None:
    """Collect, on a board only. A kernel's state needs a large block, which garbage splits."""
    if sys.implementation.name == "micropython":
        gc.collect()


def unload(folders: "Sequence[str]") -> None:
    """On stock MicroPython code takes heap, and there is room for only one protocol's."""
    if sys.implementation.name != "micropython":
        return
    for name in list(sys.modules):
        package, _, rest = name.partition(".")
        if package == "pagetra_firmware" and rest.split(".")[0] in folders:
            del sys.modules[name]
            if rest in folders and hasattr(sys.modules[package], rest):
                delattr(sys.modules[package], rest)
