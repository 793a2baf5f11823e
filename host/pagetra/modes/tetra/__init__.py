"""TETRA on the host."""

from pagetra.streams import Intake, Rates

RATE_HZ = 36000

INTAKE: Intake = {"iq": Rates.exactly(RATE_HZ), "bits": Rates.exactly(RATE_HZ)}
