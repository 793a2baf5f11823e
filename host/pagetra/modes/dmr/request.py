"""What `encode` can be asked to send as DMR. Without text or payload, that is a call."""

from dataclasses import dataclass
from typing import Annotated

import click

from pagetra.arguments.flags import Flag
from pagetra.arguments.values import bit_field
from pagetra.modes.request import Payload, Texts

_DATA = ("--text", "--payload")


@dataclass(frozen=True)
class Request:
    texts: Texts = ()
    payload: Payload = b""
    src: Annotated[int, Flag("--src", "the sender", bit_field(24))] = 1001
    dst: Annotated[int, Flag("--dst", "the recipient", bit_field(24))] = 1002
    is_group: Annotated[bool, Flag("--group", "--dst is a group")] = False
    colour: Annotated[int, Flag("--colour", "colour code, up to 15", bit_field(4))] = 1
    slot: Annotated[int, Flag("--slot", "1 or 2", click.IntRange(1, 2))] = 2
    is_confirmed: Annotated[bool, Flag("--confirmed", "confirmed data", needs=_DATA)] = False
    code_rate: Annotated[
        str, Flag("--code-rate", "1/2, 3/4 or 1", click.Choice(["1/2", "3/4", "1"]), _DATA)
    ] = "3/4"
