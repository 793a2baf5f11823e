"""How long the fuzz tests run, and from which seed. `make fuzz` sets both."""

import faulthandler
import os
import random
import sys

import pytest

from support.waiting import HANG_S


@pytest.fixture
def rounds(request):
    """`rounds(20)` gives a generator of random numbers for each of 20 rounds, or of more."""
    seed, scale = os.environ.get("FUZZ_SEED", "1"), int(os.environ.get("FUZZ_SCALE", "1"))

    def each(count):
        for index in range(count * scale):
            print(f"seed {seed}, round {index}")
            # A signal handler would never run if the endless loop were in C.
            faulthandler.dump_traceback_later(HANG_S, exit=True, file=sys.__stderr__)
            yield random.Random(f"{request.node.name} {seed} {index}")

    yield each
    faulthandler.cancel_dump_traceback_later()
