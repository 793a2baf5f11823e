"""Making room for a receiver in a board's small heap."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

# A longer page is cut and marked damaged. This is 571 characters.
SMALL_HEAP_LIMITS = {"page_words": 200}
_COMPACT_GARBAGE_BYTES = 8192
_garbage_bytes = -1  # allocated between collections; with -1, only a full heap starts one


def keep_compact(garbage_bytes: int) -> None:
    """For stock MicroPython, before all other imports.

    Nothing in the heap ever moves. If garbage may fill it, what lives on ends up scattered, and
    leaves no long free stretch. The kernels come first, as loading them needs one.
    """
    global _garbage_bytes
    _garbage_bytes = garbage_bytes
    collect_unasked(True)
    import pagetra_kernels  # noqa: F401


def collect_unasked(is_allowed: bool) -> None:
    """A collection takes some 10 ms. While not allowed, it waits for four times the garbage."""
    _collect_after(_garbage_bytes * (1 if is_allowed else 4))


class Compactly:
    """Collects garbage often within the context, so that what is made there lies together."""

    def __enter__(self) -> None:
        if _garbage_bytes < 0:
            _collect_after(_COMPACT_GARBAGE_BYTES)

    def __exit__(self, *_: object) -> None:
        if _garbage_bytes < 0:
            _collect_after(-1)


def _collect_after(garbage_bytes: int) -> None:
    collector: Any = gc
    if hasattr(collector, "threshold"):  # CPython has none.
        collector.threshold(garbage_bytes)


def tidy() -> None:
    """A kernel's state needs one long free stretch, which garbage would break up."""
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
