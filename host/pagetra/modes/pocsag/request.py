"""What `encode` can be asked to send as POCSAG."""

from dataclasses import dataclass
from typing import Annotated

import click

from pagetra.arguments.flags import Flag, by_name, type_for
from pagetra.arguments.values import RIC, bit_field
from pagetra.modes.request import Texts
from pagetra_firmware.pocsag.options import OPTIONS

_RECEIVER = by_name(OPTIONS)


@dataclass(frozen=True)
class Request:
    texts: Texts = ()
    rics: Annotated[tuple[int, ...], Flag("--ric", "the address", RIC)] = ()
    function: Annotated[
        int | None, Flag("--function", "default by the kind of page", bit_field(2))
    ] = None
    is_numeric: Annotated[bool, Flag("--numeric", "send digits", needs=("--text",))] = False
    baud: Annotated[int, Flag("--baud", "bit rate", type_for(_RECEIVER["bauds"]))] = 1200
    charset: Annotated[
        str, Flag("--charset", "national letters", type_for(_RECEIVER["charset"]), ("--text",))
    ] = _RECEIVER["charset"].default
    preamble_bits: Annotated[int, Flag("--preamble", "bits", click.IntRange(0, 10_000))] = 576
    deviation_hz: Annotated[float, Flag("--deviation", "hertz", click.IntRange(500, 7000))] = 4500
