"""TETRA on the host."""

from typing import Any

from pagetra.receiving.streams import Intake, Rates

RATE_HZ = 36000

_RATES: Intake = {"iq": Rates.exactly(RATE_HZ), "bits": Rates.exactly(RATE_HZ)}


def intake(options: dict[str, Any]) -> Intake:
    return _RATES
