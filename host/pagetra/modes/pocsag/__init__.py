"""POCSAG on the host."""

from typing import Any

from pagetra.receiving.footprint import Footprint
from pagetra.receiving.streams import Intake, Rates
from pagetra_firmware.pocsag.pager import RATES_HZ

PIN_RATE_HZ = RATES_HZ["pin"]

_RATES: Intake = {
    "audio": Rates(preferred_hz=24000, lowest_hz=8000, highest_hz=100_000),
    "iq": Rates(preferred_hz=24000, lowest_hz=22050, highest_hz=25600),
    "pin": Rates.exactly(PIN_RATE_HZ),
}
_PAGER_RATES: Intake = {source: Rates.exactly(RATES_HZ[source]) for source in _RATES}
FOOTPRINT = Footprint((-4500, 4500), lobe_width_hz=6000, channel_width_hz=12_500)


def intake(options: dict[str, Any]) -> Intake:
    return _PAGER_RATES if options.get("pager") else _RATES
