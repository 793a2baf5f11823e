"""Signals that mislead: sync words within data, and transmitters that spoil symbols."""

import numpy as np
import pytest

from pagetra.modes.dmr.bursts import DATA_SYNCS, IDLE, burst
from pagetra_firmware.dmr.link import RATE_3_4
from support import dmr_packets
from support.dmr_signals import audio_of, decode, in_slot_1, on_air, through_fm_receiver
from support.events import of_type
from support.lengths import soak

SHORT_DATA = 10


def carrier(payloads, rate, is_confirmed, spoil=lambda bits: bits):
    contents = [
        one for data in payloads for one in dmr_packets.data(data, SHORT_DATA, rate, is_confirmed)
    ]
    bursts = [(spoil if one[0] == RATE_3_4 else np.copy)(burst(*one, 1)) for one in contents]
    return in_slot_1([burst(*IDLE, 1), *bursts, burst(*IDLE, 1)])


def data_in(events):
    return [bytes.fromhex(event["data"]) for event in of_type(events, "message")]


@pytest.mark.parametrize(("seed", "count"), [(0, 30), *(soak(seed, 200) for seed in range(5))])
def test_no_random_packet_is_lost(seed, count):
    rng = np.random.default_rng(seed)
    for rate in ("3/4", "3/4", "3/4", "1/2", "1"):
        payloads = [rng.bytes(rng.integers(20, 120)) for _ in range(count)]
        assert data_in(decode(audio_of(carrier(payloads, rate, True)))) == payloads


@pytest.mark.parametrize("sender", DATA_SYNCS)
def test_a_payload_may_spell_a_sync_word_anywhere(sender):
    rng, sync = np.random.default_rng(1), DATA_SYNCS[sender].to_bytes(6)
    payloads = [rng.bytes(place) + sync + rng.bytes(40 - place) for place in range(22)]
    assert data_in(decode(audio_of(carrier(payloads, "1", True)))) == payloads


def spoiler(rng, places):
    def spoil(bits):
        for place in places(rng):
            wrong = (2 * bits[place] + bits[place + 1] + rng.integers(1, 4)) % 4
            bits[place : place + 2] = divmod(wrong, 2)
        return bits

    return spoil


@pytest.mark.parametrize("is_confirmed", [True, False])
def test_the_last_two_symbols_may_be_anything(is_confirmed):
    rng = np.random.default_rng(1)
    payloads = [rng.bytes(60) for _ in range(100)]
    bits = carrier(payloads, "3/4", is_confirmed, spoiler(rng, lambda _: (260, 262)))
    assert data_in(decode(through_fm_receiver(on_air(bits, 18)))) == payloads


def test_a_confirmed_block_survives_one_wild_symbol_anywhere():
    rng = np.random.default_rng(1)
    payloads = [rng.bytes(60) for _ in range(100)]
    places = [*range(0, 98, 2), *range(166, 264, 2)]
    bits = carrier(payloads, "3/4", True, spoiler(rng, lambda rng: [rng.choice(places)]))
    assert data_in(decode(through_fm_receiver(on_air(bits, 18)))) == payloads
