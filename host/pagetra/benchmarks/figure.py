"""One measured figure."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    peer: str | None = None
    peer_version: str | None = None
    peer_value: float | None = None
    ratio: float | None = None  # above 1, we are faster
    note: str | None = None
    available: float | None = None  # where the value is a share of something

    def record(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def line(self) -> str:
        parts = [f"{self.name:20} {self.value:10.5g} {self.unit}"]
        if self.peer and self.ratio:
            peer = " ".join(filter(None, [self.peer, self.peer_version]))
            parts.append(f"{self.ratio:.3g} times as fast as {peer}")
        return "; ".join([*parts, *filter(None, [self.note])])
