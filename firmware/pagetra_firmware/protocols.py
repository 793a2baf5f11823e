"""The face that every protocol shows, and the table of protocols.

Samples are bytes. The source says what they hold:

    audio   int16, little-endian: a discriminator's output, positive above the carrier
    iq      int16 pairs, little-endian: I, then Q
    pin     a radio's data pin, 8 ticks a byte, first tick in the top bit, 1 above the carrier
    bits    one demodulated bit a byte

An event is a dict of JSON values. Its numbers are integers, because boards differ in their
floats: the time is `t_ms`, counted in samples from the first one.
"""

from pagetra_firmware import heap
from pagetra_firmware.options import using_options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    Event = dict[str, Any]
    Options = dict[str, Any]
    Samples = bytes | bytearray | memoryview

    class Receiver(Protocol):
        """Samples in, events out. How the input is cut makes no difference."""

        def feed(self, samples: Samples) -> Sequence[Event]:
            """Take a whole number of samples."""

        def flush(self) -> Sequence[Event]:
            """End the input. The last event is the summary."""


# Each name is a folder here with a `receiver` module.
PROTOCOLS = ("pocsag", "tetra", "dmr", "teds")


def open_receiver(protocol: str, source: str, rate_hz: int, options: "Options") -> "Receiver":
    """Import one protocol and start it. Raises ValueError for what it cannot take."""
    if protocol not in PROTOCOLS:
        raise ValueError(f"unknown protocol {protocol}")
    try:
        return _start(protocol, source, rate_hz, options)
    except MemoryError:
        heap.unload(PROTOCOLS)
    try:
        return _start(protocol, source, rate_hz, options)
    except MemoryError:
        heap.unload(PROTOCOLS)  # so that the link has room to say so
        raise


def _start(protocol: str, source: str, rate_hz: int, options: "Options") -> "Receiver":
    heap.tidy()
    module = __import__(f"pagetra_firmware.{protocol}.receiver", None, None, ("open_receiver",))
    heap.tidy()
    receiver: Receiver = using_options(
        options, lambda: module.open_receiver(source, rate_hz, options)
    )
    return receiver
