"""What `encode` can be asked to send as TETRA."""

from dataclasses import dataclass
from typing import Annotated

from pagetra.arguments.flags import Flag, by_name, type_for
from pagetra.arguments.values import bit_field
from pagetra.modes.request import Payload, Texts
from pagetra_firmware.tetra.options import OPTIONS

_RECEIVER = by_name(OPTIONS)
_MESSAGES = ("--text", "--status")


def _traffic_flag(option: str, help: str) -> Flag:
    return Flag(f"--{option}", help, type_for(_RECEIVER[option]), needs=("--payload",))


@dataclass(frozen=True)
class ShortData:
    """The messages, which TEDS carries too."""

    texts: Texts = ()
    statuses: Annotated[tuple[int, ...], Flag("--status", "a status", bit_field(16))] = ()
    src: Annotated[int, Flag("--src", "the sender", bit_field(24), _MESSAGES)] = 1001
    dst: Annotated[int, Flag("--dst", "the recipient", bit_field(24), _MESSAGES)] = 1002


@dataclass(frozen=True)
class Request(ShortData):
    carrier_hz: int = 400_000_000
    mcc: Annotated[int, Flag("--mcc", "country", bit_field(10))] = 901
    mnc: Annotated[int, Flag("--mnc", "network", bit_field(14))] = 9999
    colour: Annotated[int, Flag("--colour", "colour code", bit_field(6))] = 1
    location_area: Annotated[int, Flag("--location-area", "area", bit_field(14))] = 1
    payload: Payload = b""
    slot: Annotated[int, _traffic_flag("slot", "the payload's slot")] = 2
    tch: Annotated[str, _traffic_flag("tch", "its rate")] = _RECEIVER["tch"].default
    interleave: Annotated[int, _traffic_flag("interleave", "its depth")] = 1
