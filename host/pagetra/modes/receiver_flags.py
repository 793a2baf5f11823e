"""The flags that become a receiver's options, for `decode` and `program`."""

from collections.abc import Iterator
from typing import Any

from pagetra.arguments.flags import OptionFlag, by_name
from pagetra.arguments.mode_flags import ModeFlags
from pagetra.boards.board import Options
from pagetra.errors import InputError
from pagetra.modes import mode_module
from pagetra.outputs.console import tell
from pagetra_firmware.protocols import PROTOCOLS, checked_options, declared_options

OPTIONS = {mode: by_name(declared_options(mode)) for mode in PROTOCOLS}
OPTION_FLAGS: dict[str, dict[str, OptionFlag]] = {
    mode: {flag.name: flag for flag in mode_module(mode, "flags").OPTION_FLAGS}
    for mode in PROTOCOLS
}
RECEIVER_FLAGS = ModeFlags(
    {
        mode: [flag.as_flag(OPTIONS[mode][flag.option]) for flag in flags.values()]
        for mode, flags in OPTION_FLAGS.items()
    }
)


def owner_of(name: str, mode: str | None) -> str:
    """The mode whose flag this is, which is `mode` if that has it."""
    owners = [owner for owner in PROTOCOLS if name in OPTION_FLAGS[owner]]
    return mode if mode in owners else owners[0]


def options_for_decoding(mode: str, given: dict[str, Any]) -> Options:
    options: Options = {}
    for name, value in given.items():
        flag = OPTION_FLAGS[owner_of(name, mode)][name]
        if not (misplacement := RECEIVER_FLAGS.misplacement(name, mode)):
            options |= flag.options_from(value)
        elif flag.is_tolerated:
            tell(f"{misplacement}, so it has no effect")
        else:
            raise InputError(f"{misplacement}; leave it out")
    try:
        checked_options(mode, options)
    except ValueError as error:
        raise InputError(str(error)) from error
    for name, needed in unmet_needs(mode, given, options):
        tell(f"{name} has no effect without {needed}")
    return options


def unmet_needs(mode: str, given: dict[str, Any], options: Options) -> Iterator[tuple[str, str]]:
    """Each flag that was given without another that it needs, and that other."""
    flags = OPTION_FLAGS[mode].values()
    for flag in flags:
        needed = OPTIONS[mode][flag.option].needs
        if flag.name in given and needed and not (options.get(needed) or flag.works_alone):
            yield flag.name, next(other.name for other in flags if other.option == needed)
