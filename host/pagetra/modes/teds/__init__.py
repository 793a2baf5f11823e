"""TEDS on the host."""

from typing import Any

from pagetra.streams import Intake, Rates
from pagetra_firmware.teds.formats import BANDS, DEFAULT_BANDWIDTH


def intake(options: dict[str, Any]) -> Intake:
    # The receiver refuses an unknown bandwidth in better words than a KeyError.
    _, rate_hz, _ = BANDS.get(options.get("bandwidth", 0), BANDS[DEFAULT_BANDWIDTH])
    return {"iq": Rates.exactly(rate_hz)}
