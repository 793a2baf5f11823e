"""Takes a Python program's options as leniently as the command line does."""

import warnings
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from pagetra.boards.board import Options
from pagetra.errors import InputError
from pagetra_firmware.declarations.options import Option
from pagetra_firmware.protocols import checked_options, declared_options

_CALLER_DEPTH = 4  # this function, two of the API's, and the program that iterates its generator


def usable_options(modes: list[str], given: Mapping[str, Any] | None) -> dict[str, Options]:
    """Each mode's options, in the firmware's form. One that has no effect gives a warning."""
    given = {name: value for name, value in (given or {}).items() if value is not None}
    known: list[str] = []
    usable, complaints = {}, []
    for mode in modes:
        declared = {option.name: option for option in declared_options(mode)}
        known += declared
        own = {name: _as_declared(declared[name], given[name]) for name in given.keys() & declared}
        try:
            complete = checked_options(mode, own)
        except ValueError as error:
            raise InputError(str(error)) from error
        usable[mode] = {name: complete[name] for name in own}
        for name in sorted(own):
            if (needed := declared[name].needs) and not complete[needed]:
                complaints.append(f"option {name!r} has no effect without {needed!r}")
    for name in given:
        if name not in known:
            choices = ", ".join(get_close_matches(str(name), known, 1) or dict.fromkeys(known))
            complaints.append(
                f"{' or '.join(modes)} has no option {name!r}, so it has no effect; use {choices}"
            )
    for complaint in complaints:
        warnings.warn(complaint, stacklevel=_CALLER_DEPTH)
    return usable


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
