"""DMR on the host."""

from typing import Any

from pagetra.receiving.streams import Intake, Rates

RATE_HZ = 48000

_RATES: Intake = {
    "audio": Rates.exactly(24000, also_hz=(RATE_HZ,)),
    "iq": Rates.exactly(24000),
    "bits": Rates.exactly(9600),
}


def intake(options: dict[str, Any]) -> Intake:
    return _RATES
