"""FLEX on the host."""

from typing import Any

from pagetra.receiving.footprint import Footprint
from pagetra.receiving.streams import Intake, Rates
from pagetra_firmware.flex.options import CAPTURE_RATES_HZ

_RATES: Intake = {
    "audio": Rates(preferred_hz=24000, lowest_hz=16000, highest_hz=50_000),
    "iq": Rates(preferred_hz=24000, lowest_hz=22050, highest_hz=25600),
    "pin": Rates.exactly(CAPTURE_RATES_HZ["pin"]),
}
FOOTPRINT = Footprint((-4800, 4800), lobe_width_hz=6000, channel_width_hz=25_000)


def intake(options: dict[str, Any]) -> Intake:
    return _RATES
