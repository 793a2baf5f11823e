"""The POCSAG signal that `encode` writes."""

from collections.abc import Sequence

import numpy as np

from pagetra.channel.link import Transmission
from pagetra.modes.pocsag.request import Request
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, transmission_bits
from pagetra.modes.request import addressed_texts

RATE_HZ = 22050
FM_BANDWIDTH_HZ = 15000
GAP_S = 0.2


def transmit(request: Request) -> Transmission:
    pairs = addressed_texts(request.rics, request.texts)
    return transmit_pages([_page(*pair, request) for pair in pairs], request)


def transmit_pages(pages: Sequence[Page], request: Request) -> Transmission:
    """One transmission, with the carrier off before and after."""
    bits = transmission_bits(batch_words(pages), request.preamble_bits)
    signal = np.pad(fsk(bits, request.baud, RATE_HZ, request.deviation_hz), int(GAP_S * RATE_HZ))
    return Transmission([signal], RATE_HZ, request.baud, bits, FM_BANDWIDTH_HZ)


def _page(ric: int, text: str, request: Request) -> Page:
    usual_function = 1 if not text else 0 if request.is_numeric else 3
    function = usual_function if request.function is None else request.function
    return Page(ric, text, function, "numeric" if request.is_numeric else "alpha", request.charset)
