"""Making room for a receiver in a board's small heap."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def tidy() -> None:
    """A kernel's state needs one long free stretch, which garbage would break up."""
    if sys.implementation.name == "micropython":
        gc.collect()


def unload(folders: "Sequence[str]") -> None:
    """On stock MicroPython code takes heap, and a Pico has room for only one protocol's."""
    for name in list(sys.modules):
        package, _, rest = name.partition(".")
        if package == "pagetra_firmware" and rest.split(".")[0] in folders:
            del sys.modules[name]
            if rest in folders and hasattr(sys.modules[package], rest):
                delattr(sys.modules[package], rest)
