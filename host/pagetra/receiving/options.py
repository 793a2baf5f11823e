"""Takes a Python program's options as leniently as the command line does."""

import warnings
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from pagetra.boards.board import Options
from pagetra.errors import InputError
from pagetra_firmware.declarations.options import Option
from pagetra_firmware.protocols import PROTOCOLS, checked_options, declared_options

_CALLER_DEPTH = 3  # this function, the API's generator, and the program that iterates it


def usable_options(mode: str, given: Mapping[str, Any] | None) -> Options:
    """The firmware's form of the options. One that has no effect gives a warning."""
    if mode not in PROTOCOLS:
        raise InputError(f"there is no mode {mode!r}; choose from {', '.join(PROTOCOLS)}")
    declared = {option.name: option for option in declared_options(mode)}
    given = {name: value for name, value in (given or {}).items() if value is not None}
    options = {name: _as_declared(declared[name], given[name]) for name in given.keys() & declared}
    try:
        complete = checked_options(mode, options)
    except ValueError as error:
        raise InputError(str(error)) from error
    for name in given:
        if name not in declared:
            choices = get_close_matches(str(name), declared, 1) or declared
            complaint = (
                f"{mode} has no option {name!r}, so it has no effect; use {', '.join(choices)}"
            )
        elif (needed := declared[name].needs) and not complete[needed]:
            complaint = f"option {name!r} has no effect without {needed!r}"
        else:
            continue
        warnings.warn(complaint, stacklevel=_CALLER_DEPTH)
    return {name: complete[name] for name in options}


def _as_declared(option: Option, value: Any) -> Any:
    if isinstance(option.default, dict) and isinstance(value, Mapping):
        return {str(key): _as_allowed(option, item) for key, item in value.items()}
    if isinstance(option.default, list):
        is_many = isinstance(value, Iterable) and not isinstance(value, str)
        return [_as_allowed(option, item) for item in (value if is_many else [value])]
    return _as_allowed(option, value)


def _as_allowed(option: Option, value: Any) -> Any:
    """The choice that the value spells, or else the value, for the firmware to judge."""
    if isinstance(option.allowed, range):
        return int(value) if isinstance(value, Integral) else value
    spelling = str(value).casefold()
    return next((choice for choice in option.allowed if str(choice).casefold() == spelling), value)
