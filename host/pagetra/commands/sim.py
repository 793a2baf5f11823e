"""`pagetra sim`."""

import click

from pagetra.commands.lazy import LazyGroup

_EXPERIMENTS = {
    "pocsag": "pagetra.modes.pocsag.simulation",
    "viterbi": "pagetra.modes.tetra.viterbi_simulation",
    "tetra": "pagetra.modes.tetra.simulation",
    "turbo": "pagetra.modes.teds.turbo_simulation",
    "trellis": "pagetra.modes.dmr.simulation",
    "teds": "pagetra.modes.teds.simulation",
}


@click.group("sim", cls=LazyGroup, modules=_EXPERIMENTS)
def command() -> None:
    """Measure error rates against Eb/N0, with the firmware's own receivers."""
