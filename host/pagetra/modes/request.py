"""What `encode` is asked to send. Each mode reads the fields that it has a use for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    texts: tuple[str, ...] = ()
    rics: tuple[int, ...] = ()
    function: int | None = None
    is_numeric: bool = False
    baud: int = 1200
    charset: str = "US"
    preamble_bits: int = 576
    deviation_hz: float = 4500
