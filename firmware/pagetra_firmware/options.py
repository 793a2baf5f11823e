"""Options come from a host as JSON, so any of them may have any type."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from pagetra_firmware.protocols import Options

    T = TypeVar("T")


def using_options(options: "Options", work: "Callable[[], T]") -> "T":
    """Do work that reads the options. One of the wrong type or size raises ValueError."""
    for name, value in options.items():
        # 1200.0 would pass a check for 1200, and fail only once a signal came.
        if any(type(item) is float for item in (value if type(value) is list else [value])):
            raise ValueError(f"{name} takes no fractions")
    try:
        return work()
    except (AttributeError, KeyError, OverflowError, TypeError) as error:
        raise ValueError(f"an option has the wrong type or size ({error})")
