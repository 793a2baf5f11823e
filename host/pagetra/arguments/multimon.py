"""multimon-ng's command line. The order of its options matters, so click cannot read it."""

import getopt
from collections.abc import Sequence
from dataclasses import dataclass, field

from pagetra.errors import InputError
from pagetra_firmware.pocsag.options import BAUDS, CHARSETS

_POCSAG_BAUDS = {f"POCSAG{baud}": baud for baud in BAUDS}
DECODERS = (*_POCSAG_BAUDS, "FLEX")

_SHORT_OPTIONS = "t:a:s:cqv:hf:b:C:eupiP:" + "Amrnjo:d:g:xy"  # The second lot has no effect.
_LONG_OPTIONS = ("timestamp", "label=", "help", "charset=")
_KINDS = ("alpha", "numeric", "skyper", "auto")
_STANDARD_INPUT = ("-", "/dev/stdin")


@dataclass
class MultimonArguments:
    files: list[str] = field(default_factory=list)
    decoders: list[str] = field(default_factory=lambda: list(DECODERS))  # also those we lack
    values: dict[str, str] = field(default_factory=dict)  # of the other options, by their names

    @property
    def bauds(self) -> list[int]:
        return [baud for name, baud in _POCSAG_BAUDS.items() if name in self.decoders]

    @property
    def kind(self) -> str:
        """multimon-ng passes over a `-f` that it does not know."""
        return self.values["-f"] if self.values.get("-f") in _KINDS else "function"

    @property
    def charset(self) -> str:
        return self.values.get("-C", self.values.get("--charset", "US"))


def parse_arguments(words: Sequence[str]) -> MultimonArguments:
    try:
        options, files = getopt.gnu_getopt(list(words), _SHORT_OPTIONS, list(_LONG_OPTIONS))
    except getopt.GetoptError as error:
        raise InputError(f"{error}; see `pagetra multimon --help`") from error
    arguments, is_first_choice = MultimonArguments(), True
    for name, value in options:
        if name == "-c" or (name == "-a" and is_first_choice):
            arguments.decoders = []
        if name in ("-a", "-s"):
            others = [other for other in arguments.decoders if other != value.upper()]
            arguments.decoders = others + [value.upper()] * (name == "-a")
        is_first_choice &= name not in ("-a", "-s", "-c")
        arguments.values[name] = value
    for file in files:
        if file not in _STANDARD_INPUT or "-" not in arguments.files:
            arguments.files.append("-" if file in _STANDARD_INPUT else file)
    if arguments.charset not in CHARSETS:
        raise InputError(f"no charset is called {arguments.charset}; choose {', '.join(CHARSETS)}")
    if arguments.values.get("-b", "2") not in ("0", "1", "2"):
        raise InputError("-b takes 0, 1 or 2")
    return arguments
