"""TETRA on the host."""

from typing import Any

from pagetra.receiving.footprint import Footprint
from pagetra.receiving.streams import Intake, Rates

RATE_HZ = 36000

_RATES: Intake = {"iq": Rates.exactly(RATE_HZ), "bits": Rates.exactly(RATE_HZ)}
# Only its shoulders, as the tone of a sync burst would pull the middle aside.
FOOTPRINT = Footprint(
    (-8000, 8000), lobe_width_hz=6000, channel_width_hz=25_000, has_constant_envelope=False
)


def intake(options: dict[str, Any]) -> Intake:
    return _RATES
