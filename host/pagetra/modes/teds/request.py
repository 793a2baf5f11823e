"""What `encode` can be asked to send as TEDS."""

from dataclasses import dataclass
from typing import Annotated

import click

from pagetra.arguments.flags import Flag, by_name, type_for
from pagetra.modes.request import Payload
from pagetra.modes.tetra.request import ShortData
from pagetra_firmware.teds.formats import AXIS_BITS
from pagetra_firmware.teds.options import OPTIONS

_BANDWIDTH = by_name(OPTIONS)["bandwidth"]


@dataclass(frozen=True)
class Request(ShortData):
    payload: Payload = b""
    bandwidth: Annotated[int, Flag("--bandwidth", "kHz", type_for(_BANDWIDTH))] = (
        _BANDWIDTH.default
    )
    qam: Annotated[int, Flag("--qam", "constellation", click.Choice(list(AXIS_BITS)))] = 4
    code_rate: Annotated[str, Flag("--code-rate", "1/2 or 2/3", click.Choice(["1/2", "2/3"]))] = (
        "1/2"
    )
    antennas: Annotated[int, Flag("--antennas", "transmit antennas", click.Choice([1, 2]))] = 1
