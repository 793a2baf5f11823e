"""The host's side of each protocol. A mode is a folder with these modules:

`__init__`    `intake(options)`: the samples that its receiver takes
`encoding`    `transmit(request)`: the signal that `encode` writes
`vectors`     `vectors()`: what `selftest` sends, and the answers
"""

from importlib import import_module
from types import ModuleType
from typing import Any

from pagetra.streams import Intake


def mode_module(mode: str, name: str) -> ModuleType:
    return import_module(f"pagetra.modes.{mode}.{name}")


def intake_of(mode: str, options: dict[str, Any] | None = None) -> Intake:
    intake: Intake = import_module(f"pagetra.modes.{mode}").intake(options or {})
    return intake
