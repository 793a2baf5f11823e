"""Side outputs of `decode`: traces, plots and captures, made from diagnostic events."""

from collections.abc import Mapping
from typing import Any, Protocol


class Tap(Protocol):
    """One that needs the samples too also has `watched(stream)`, which passes them on."""

    @property
    def options(self) -> Mapping[str, Any]:
        """What the receiver must be asked for."""

    def take(self, event: dict[str, Any]) -> None:
        """Is shown every event."""

    def close(self) -> None: ...
