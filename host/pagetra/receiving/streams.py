"""What a receiver takes in, and a stream of samples in that form."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

# `pagetra_firmware.protocols` says how each is laid out in bytes.
Source = Literal["audio", "iq", "pin", "bits"]


@dataclass(frozen=True)
class Rates:
    """Rates from `lowest_hz` to `highest_hz` pass, and `also_hz`; others become `preferred_hz`."""

    preferred_hz: int
    lowest_hz: int
    highest_hz: int
    also_hz: tuple[int, ...] = ()

    @classmethod
    def exactly(cls, rate_hz: int, also_hz: tuple[int, ...] = ()) -> "Rates":
        return cls(rate_hz, rate_hz, rate_hz, also_hz)

    def passes(self, rate_hz: int) -> bool:
        return self.lowest_hz <= rate_hz <= self.highest_hz or rate_hz in self.also_hz


# The sources that a protocol can decode, each with its rates.
Intake = Mapping[Source, Rates]


@dataclass(frozen=True)
class Stream:
    """Samples as the firmware wants them. Each block holds a whole number.

    `gain_db_before` says by how much they were amplified, in the moments before a time.
    """

    source: Source
    rate_hz: int
    blocks: Iterable[bytes]
    gain_db_before: Callable[[float], float] | None = None
