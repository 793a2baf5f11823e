"""The host's side of each protocol. A mode is a folder with these modules:

`__init__`    `intake(options)`: the samples that its receiver takes
`flags`       `OPTION_FLAGS` for `decode` and `program`, and perhaps `SIDE_OUTPUTS`
`request`     `Request`: a dataclass of what `encode` can be asked to send
`encoding`    `transmit(request)`: the signal that `encode` writes
`vectors`     `vectors()`: what `selftest` sends, and the answers
`simulation`  `command`: its subcommand of `sim`, if it has one
`multimon`    `lines_of(page, options)` and `record_of`, if multimon-ng has lines for it
`audio`       `INTAKE` and `as_iq(stream)`, if the host can make its I/Q from audio
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from pagetra.errors import InputError
from pagetra.receiving.decoding import Modes
from pagetra.receiving.footprint import Footprint
from pagetra.receiving.streams import Intake, Rates, Source


def mode_module(mode: str, name: str) -> ModuleType:
    return import_module(f"pagetra.modes.{mode}.{name}")


def has_module(mode: str, name: str) -> bool:
    return find_spec(f"pagetra.modes.{mode}.{name}") is not None


def intake_of(mode: str, options: dict[str, Any] | None = None) -> Intake:
    intake: Intake = import_module(f"pagetra.modes.{mode}").intake(options or {})
    return intake


def shared_intake(modes: Modes, source: Source) -> Intake:
    """What all these modes take together, which is audio at the rates that suit them all."""
    intakes = [intake_of(mode, options) for mode, options in modes.items()]
    if len(intakes) == 1:
        return intakes[0]
    rates = [intake["audio"] for intake in intakes if "audio" in intake]
    passing = [one for one in rates if one.passes(rates[0].preferred_hz)]
    if source != "audio" or len(passing) < len(intakes):
        raise InputError(f"{' and '.join(modes)} together need I/Q; give one --mode at a time")
    lowest_hz, highest_hz = (
        max(one.lowest_hz for one in rates),
        min(one.highest_hz for one in rates),
    )
    return {"audio": Rates(rates[0].preferred_hz, lowest_hz, highest_hz)}


def footprint_of(mode: str) -> Footprint | None:
    """A scan finds only the modes that declare a `FOOTPRINT`."""
    return getattr(import_module(f"pagetra.modes.{mode}"), "FOOTPRINT", None)


def tuning_step_hz(mode: str) -> int:
    """Of receivers that are tuned this far apart, one hears any signal between them."""
    return getattr(import_module(f"pagetra.modes.{mode}"), "TUNING_STEP_HZ", 3000)
