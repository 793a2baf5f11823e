"""Calls the C in any order and with any arguments. `make sanitize` is the real judge."""

from collections import Counter

import pytest

import pagetra_kernels as kernels
from fuzz.kernel_calls import EXPORTS, exact_buffer, filled, usual_arguments
from fuzz.mutation import EDGES
from fuzz.signals import SIGNALS
from pagetra_firmware.dmr.receiver import INPUTS
from pagetra_firmware.teds.formats import BANDS

SIGNATURES = {name: signature for name, _, signature in EXPORTS}


class Caller:
    def __init__(self):
        self.accepted = Counter()

    def call(self, rng, name, state=None, opened_with=()):
        """Returns the result and the arguments, or None after a refusal."""
        signature = SIGNATURES[name]
        numbers = usual_arguments(rng, name, opened_with) or [rng.randrange(9) for _ in signature]
        if signature and rng.random() < 0.3:
            index = rng.randrange(len(signature))
            wild = rng.choice(EDGES) if signature[index] == "i" else rng.choice([0, 1, 4, 9000])
            numbers[index] = rng.choice([wild, abs(numbers[index] + rng.choice([-4, -1, 1, 4]))])
        pairs = zip(signature, numbers, strict=True)
        arguments = [number if letter == "i" else filled(rng, number) for letter, number in pairs]
        if name == "resampler_open" and rng.random() < 0.8:  # Random taps have too much gain.
            arguments[0] = exact_buffer(bytes(byte & 3 for byte in arguments[0]))
        try:
            result = getattr(kernels, name)(*([state] if state else []), *arguments)
        except (ValueError, OverflowError):
            return None
        assert not isinstance(result, int) or -(2**30) <= result < 2**30, (name, numbers)
        self.accepted[name] += 1
        return result, numbers


def methods_of(opener):
    return [name for name, its_opener, _ in EXPORTS if its_opener == opener]


def test_the_list_of_exports_is_whole():
    assert set(SIGNATURES) == {name for name in dir(kernels) if name.islower() and name[0] != "_"}


@pytest.mark.parametrize("name", [name for name, opener, _ in EXPORTS if not opener])
def test_any_calls_give_a_small_integer_or_a_refusal(rounds, name):
    caller, methods = Caller(), methods_of(name)
    for rng in rounds(25 if methods else 100):
        if (answer := caller.call(rng, name)) and methods:
            weights = [0.1 if method.endswith("flush") else 1 for method in methods]
            for method in rng.choices(methods, weights, k=40):
                caller.call(rng, method, *answer)
    assert set(caller.accepted) == {name, *methods}, "add the others to `usual_arguments`"


def opening_of(signal):
    match signal.mode:
        case "pocsag":
            return [("audio", "iq", "pin").index(signal.source), signal.rate_hz, 7, 3]
        case "flex":
            return [("audio", "iq", "pin").index(signal.source), signal.rate_hz]
        case "tetra":
            return [signal.source == "bits"]
        case "dmr":
            return [INPUTS.index((signal.source, signal.rate_hz))]
    return [BANDS[signal.options["bandwidth"]][0]]


@pytest.mark.parametrize("signal", [one for one in SIGNALS if "pager" not in one.options], ids=str)
def test_calls_out_of_turn_never_stall_a_stream(rounds, signal):
    caller, opener, opened_with = Caller(), f"{signal.mode}_open", opening_of(signal)
    feed, flush = f"{signal.mode}_feed", f"{signal.mode}_flush"
    takes = [name for name in methods_of(opener) if name.endswith(("_take", "_take_finding"))]
    others = [name for name in methods_of(opener) if name != flush]
    for rng in rounds(2):
        state, samples = getattr(kernels, opener)(*opened_with), signal.spoiled(rng)
        while samples:
            size = signal.sample_bytes * rng.choice([1, 7, 500, 5000])
            piece, samples, offset = exact_buffer(samples[:size]), samples[size:], 0
            stalls = 0
            while offset < len(piece):
                reached = getattr(kernels, feed)(state, piece, offset)
                stalls = stalls + 1 if reached == offset else 0
                assert offset <= reached <= len(piece)
                assert stalls < 200
                offset = reached
                for take in takes:
                    caller.call(rng, take, state, opened_with)
                if rng.random() < 0.3:
                    caller.call(rng, rng.choice(others), state, opened_with)
        getattr(kernels, flush)(state)
        for name in rng.choices(others, k=10):
            caller.call(rng, name, state, opened_with)
