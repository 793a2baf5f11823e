"""The interface of every board. What the firmware refuses is an InputError on all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pagetra.events import Event

Options = dict[str, Any]
Samples = bytes | bytearray | memoryview


@dataclass
class Losses:
    """What went wrong on the line. False when nothing did; as text, a line for the user."""

    resent_requests: int = 0
    # Only events that a board sends unasked can be lost.
    lost_events: int = 0

    def __bool__(self) -> bool:
        return bool(self.resent_requests or self.lost_events)

    def __str__(self) -> str:
        return (
            f"the link to the board was unreliable (requests repeated: {self.resent_requests}, "
            f"events lost: {self.lost_events}); check the cable"
        )


class Receiver(Protocol):
    """Samples in, events out, as `pagetra_firmware.protocols` describes them."""

    def feed(self, samples: Samples) -> list[Event]:
        """Take any whole number of samples."""

    def flush(self) -> list[Event]:
        """End the input, and the receiver with it. The last event is the summary."""


class Board(Protocol):
    description: str
    losses: Losses
    modes: Sequence[str]  # that it has room for

    def open_receiver(
        self, protocol: str, source: str, rate_hz: int, options: Options
    ) -> Receiver:
        """Start a receiver in place of any earlier one. Options are JSON values."""

    def decode_block(self, code: str, options: Options, soft: bytes) -> dict[str, Any]:
        """Run one error-correcting code on one block."""
