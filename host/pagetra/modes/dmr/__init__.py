"""DMR on the host."""

from typing import Any

from pagetra.receiving.footprint import Footprint
from pagetra.receiving.streams import Intake, Rates

RATE_HZ = 48000

_RATES: Intake = {
    "audio": Rates.exactly(24000, also_hz=(RATE_HZ,)),
    "iq": Rates.exactly(24000),
    "bits": Rates.exactly(9600),
}
FOOTPRINT = Footprint((0,), lobe_width_hz=10_000, channel_width_hz=12_500)


def intake(options: dict[str, Any]) -> Intake:
    return _RATES
