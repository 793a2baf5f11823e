"""The toy protocol on the host."""

from pagetra.receiving.streams import Rates


def intake(options):
    return {"audio": Rates.exactly(9600)}
