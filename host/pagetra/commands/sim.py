"""`pagetra sim`."""

import click

from pagetra.arguments.lazy_group import LazyGroup
from pagetra.modes import has_module
from pagetra_firmware.protocols import PROTOCOLS

_EXPERIMENTS = {
    **{
        mode: f"pagetra.modes.{mode}.simulation"
        for mode in PROTOCOLS
        if has_module(mode, "simulation")
    },
    "viterbi": "pagetra.codes.viterbi_simulation",
    "turbo": "pagetra.codes.turbo.simulation",
    "trellis": "pagetra.modes.dmr.trellis_simulation",
}


@click.group("sim", cls=LazyGroup, modules=_EXPERIMENTS)
def command() -> None:
    """Measure error rates against Eb/N0. It runs the firmware's own receivers.

    \b
    Example:
      pagetra sim pocsag --baud 1200 --plot curves.png
    """
