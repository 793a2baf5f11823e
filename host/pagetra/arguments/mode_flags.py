"""Puts the flags of all modes on one command, and tells which of those given a mode lacks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from pagetra.arguments.flags import Flag
from pagetra_firmware.protocols import PROTOCOLS


class ModeFlags:
    """Modes may share a flag, each with its own help and its own range."""

    def __init__(self, by_mode: Mapping[str, Iterable[Flag]]) -> None:
        self._owners: dict[str, dict[str, Flag]] = defaultdict(dict)
        for mode, flags in by_mode.items():
            for flag in flags:
                self._owners[flag.name][mode] = flag

    def options(self) -> list[Callable[[Any], Any]]:
        return [self.option(name) for name in self._owners]

    def option(self, name: str, opposite: str = "", **settings: Any) -> Callable[[Any], Any]:
        """`opposite` is the flag that turns a switch off."""
        owners = self._owners[name]
        if any(flag.type for flag in owners.values()):
            settings["type"] = _TypeByMode({mode: f.type for mode, f in owners.items() if f.type})
            settings["multiple"] = any(flag.is_repeatable for flag in owners.values())
        else:
            settings |= {"is_flag": True, "default": None}
        spelling = f"{name}/{opposite}" if opposite else name
        return click.option(spelling, parameter_of(name), help=_help(owners), **settings)

    def take(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Removes its flags from a command's parameters, and returns those that were given."""
        values = {name: parameters.pop(parameter_of(name)) for name in self._owners}
        return {name: value for name, value in values.items() if value not in (None, ())}

    def misplacement(self, name: str, mode: str) -> str | None:
        if mode in self._owners[name]:
            return None
        return f"{name} is for --mode {' or '.join(self._owners[name])}, not {mode}"


def parameter_of(name: str) -> str:
    return "flag" + name.replace("-", "_")


def _help(owners: Mapping[str, Flag]) -> str:
    modes_by_help = defaultdict(list)
    for mode, flag in owners.items():
        modes_by_help[flag.help + "; may repeat" * flag.is_repeatable].append(mode.upper())
    return " ".join(f"{', '.join(modes)}: {text}." for text, modes in modes_by_help.items())


class _TypeByMode(click.ParamType[Any]):
    """Reads a value as the chosen mode does, or else as any mode that has the flag."""

    def __init__(self, types: Mapping[str, click.ParamType[Any]]) -> None:
        self._types = types
        self._first = next(iter(types.values()))
        self.name = self._first.name
        choices = (choice for one in types.values() for choice in getattr(one, "choices", ()))
        self.choices = tuple(dict.fromkeys(choices))

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str | None:
        if self.choices:
            return f"[{'|'.join(map(str, self.choices))}]"
        ranges = [one for one in self._types.values() if isinstance(one, click.IntRange)]
        if ranges:
            return f"{min(one.min or 0 for one in ranges)}..{max(one.max or 0 for one in ranges)}"
        return self._first.get_metavar(param, ctx)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        given = ctx.params if ctx else {}
        # Without a scan, a `decode` that names no mode is for the first.
        is_default = "modes" in given and not given.get("scan")
        modes = given.get("modes") or [PROTOCOLS[0] if is_default else given.get("mode", "")]
        mode = modes[0] if len(modes) == 1 else ""
        *others, last = [self._types[mode]] if mode in self._types else self._types.values()
        for other in others:
            try:
                return other.convert(value, param, ctx)
            except click.BadParameter:
                continue
        return last.convert(value, param, ctx)
