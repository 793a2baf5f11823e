"""How a mode describes its flags: what the host adds to the firmware's declarations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import click

from pagetra.boards.board import Options
from pagetra.outputs.taps import Tap
from pagetra_firmware.declarations.options import Option


@dataclass(frozen=True)
class Flag:
    """A flag without a type is a switch. `needs` lists flags, of which it wants one beside it."""

    name: str
    help: str
    type: click.ParamType[Any] | None = None
    needs: tuple[str, ...] = ()
    is_repeatable: bool = False


@dataclass(frozen=True)
class Undo:
    """A flag of `program` that sets some options back to their defaults."""

    name: str
    help: str
    options: tuple[str, ...]


@dataclass(frozen=True)
class OptionFlag:
    """The flag for an option of the firmware, which supplies its type, default and range."""

    option: str
    name: str
    help: str
    # Where people write a value otherwise than the firmware takes it.
    type: click.ParamType[Any] | None = None
    to_options: Callable[[Any], Options] | None = None
    # The host also uses it, so it has an effect even without what the option needs.
    works_alone: bool = False
    # With another mode it gets a warning and no refusal, since a release has accepted it there.
    is_tolerated: bool = False
    undo: Undo | None = None
    # Its line in `program`. The label defaults to the flag's name, and an empty one hides it.
    label: str | None = None
    describe: Callable[[Options], str] | None = None

    def as_flag(self, option: Option) -> Flag:
        is_switch = isinstance(option.default, bool)
        is_collection = isinstance(option.default, list | dict)
        is_plain = option.default and not (is_collection or self.type)
        return Flag(
            self.name,
            f"{self.help}; default {option.default}" if is_plain else self.help,
            None if is_switch else self.type or type_for(option),
            is_repeatable=is_collection,
        )

    def options_from(self, value: Any) -> Options:
        if self.to_options:
            return self.to_options(value)
        return {self.option: list(value) if isinstance(value, tuple) else value}


@dataclass(frozen=True)
class SideOutput:
    """A flag of `decode` that names a file. `open` is given that, and the receiver's options."""

    name: str
    help: str
    open: Callable[[str, Options], Tap]
    shows_one_recording: bool = True


def type_for(option: Option) -> click.ParamType[Any]:
    if isinstance(option.allowed, range):
        return click.IntRange(option.allowed[0], option.allowed[-1])
    if option.allowed:
        return Choice(option.allowed, case_sensitive=False)
    return click.INT if isinstance(option.default, int) else click.STRING


def by_name(options: Sequence[Option]) -> Mapping[str, Option]:
    return {option.name: option for option in options}


class Choice(click.Choice[Any]):
    """Shows its choices as they are declared, though it takes them in any case."""

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return f"[{'|'.join(map(str, self.choices))}]"
