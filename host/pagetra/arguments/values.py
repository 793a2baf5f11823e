"""Types of value, and the flags that several commands share."""

import math
from collections.abc import Callable, Container
from typing import Any, TypeVar

import click

from pagetra.arguments.quantities import HIGHEST_ADDRESS, parse_hertz, parse_ric
from pagetra.errors import InputError
from pagetra.outputs.console import tell
from pagetra_firmware.protocols import PROTOCOLS

Function = TypeVar("Function", bound=Callable[..., Any])


class Parsed(click.ParamType[Any]):
    """A value read by a function that raises InputError or ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except (InputError, ValueError) as error:
            self.fail(str(error), param, ctx)


def number(name: str, lowest: float, highest: float) -> Parsed:
    """A real number in a range. Unlike click's own type, it refuses NaN."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not lowest <= value <= highest:
            raise InputError(f"{text!r} is not a number from {lowest:g} to {highest:g}")
        return value

    return Parsed(name, parse)


def bit_field(width: int) -> click.IntRange:
    return click.IntRange(0, (1 << width) - 1)


def was_given(name: str) -> bool:
    """Whether this parameter of the running command was on the command line."""
    source = click.get_current_context().get_parameter_source(name)
    return source is click.core.ParameterSource.COMMANDLINE


def warn_of_unused(used: Container[str], complaint: str) -> None:
    """Name each flag that was given, but whose parameter is not among those used."""
    for parameter in click.get_current_context().command.params:
        if parameter.name and parameter.name not in used and was_given(parameter.name):
            tell(f"{parameter.opts[0]} {complaint}")


def stacked(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """Several options as one decorator."""

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


HERTZ = Parsed("hz", parse_hertz)
RIC = Parsed("ric", parse_ric)
ADDRESS = Parsed("ric", lambda text: parse_ric(text, HIGHEST_ADDRESS))
DECIBELS = number("db", -50, 100)

mode_option = click.option(
    "--mode",
    type=click.Choice(PROTOCOLS, case_sensitive=False),
    default="pocsag",
    show_default=True,
    is_eager=True,  # Other flags are read as this mode reads them.
    help="The protocol.",
)
board_option = click.option(
    "--board",
    metavar="B",
    help="Run on a board: a serial port, a pyserial URL, unix, or an emulator such as rp2040-emu.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=1, show_default=True, help="Seeds the noise."
)
