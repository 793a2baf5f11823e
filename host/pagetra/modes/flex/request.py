"""What `encode` can be asked to send as FLEX."""

from dataclasses import dataclass
from typing import Annotated

from pagetra.arguments.flags import Choice, Flag
from pagetra.arguments.values import ADDRESS
from pagetra.modes.request import Payload, Texts


@dataclass(frozen=True)
class Request:
    texts: Texts = ()
    payload: Payload = b""
    rics: Annotated[tuple[int, ...], Flag("--ric", "the capcode", ADDRESS)] = ()
    is_numeric: Annotated[bool, Flag("--numeric", "send digits", needs=("--text",))] = False
    is_group: Annotated[bool, Flag("--group", "send each text once, to all the capcodes")] = False
    baud: Annotated[int, Flag("--baud", "bit rate", Choice((1600, 3200, 6400)))] = 1600
    levels: Annotated[
        int | None, Flag("--levels", "of FSK; default 4 at 6400 bit/s, else 2", Choice((2, 4)))
    ] = None
