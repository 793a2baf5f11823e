from dataclasses import dataclass
from typing import Annotated

import click

from pagetra.arguments.flags import Flag


@dataclass(frozen=True)
class Request:
    mast: Annotated[int, Flag("--mast", "its number", click.IntRange(1, 255))] = 1
    mottoes: Annotated[tuple[str, ...], Flag("--motto", "what it says", click.STRING)] = ()
