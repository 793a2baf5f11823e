import numpy as np
import pytest
from scipy.special import erfc

from pagetra.channel.link import Link, as_samples
from pagetra.modes.teds.encoding import transmit
from pagetra.modes.teds.request import Request
from pagetra.modes.teds.simulation import BurstExperiment
from pagetra_firmware.protocols import open_receiver
from pagetra_firmware.teds.bursts import BurstDecoder
from pagetra_firmware.teds.formats import BANDS, MODES, Format
from support.command_line import decoded, pagetra
from support.events import of_type, texts
from support.lengths import soak


def decode(signal, bandwidth):
    receiver = open_receiver("teds", "iq", BANDS[bandwidth][1], {"bandwidth": bandwidth})
    return [*receiver.feed(as_samples(signal)), *receiver.flush()]


def test_block_sizes_are_the_fact_sheets():
    modes = ((4, "1/2"), (16, "1/2"), (64, "1/2"), (64, "2/3"))
    assert [[Format(width, *mode).k for width in BANDS] for mode in modes] == [
        [201, 437, 909, 1381],
        [405, 877, 1821, 2765],
        [609, 1317, 2733, 4149],
        [813, 1757, 3645, 5533],
    ]


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize(("qam", "rate"), MODES)
@pytest.mark.parametrize("bandwidth", BANDS)
def test_every_mode_from_an_unknown_start_and_off_tune(tmp_path, bandwidth, qam, rate, antennas):
    rng = np.random.default_rng([bandwidth, qam, antennas, len(rate)])
    payload, path = tmp_path / "data", tmp_path / "a.cf32"
    payload.write_bytes(rng.bytes(1500))
    common = ("--mode", "teds", "--bandwidth", bandwidth, "--rate", "250k")
    mode = ("--qam", qam, "--code-rate", rate, "--antennas", antennas)
    content = ("--text", "Hallo," * 9, "--payload", payload)
    link = ("--ebn0", 16, "--offset", rng.choice([-200, 200]))
    assert pagetra("encode", *common, *mode, *content, *link, path).status == 0
    path.write_bytes(bytes(8 * rng.integers(9000)) + path.read_bytes())

    result = decoded(path, *common)
    assert texts(result.records) == ["Hallo," * 9]
    traffic = result.events("traffic")
    assert "".join(event["data"] for event in traffic) == payload.read_bytes().hex().upper()
    assert {(e["qam"], e["rate"], e["antennas"]) for e in traffic} == {(qam, rate, antennas)}


def qam_bit_error_rate(qam, snr, branches):
    """Gray-coded square QAM, exactly; with `branches` of Rayleigh fading sharing the power."""
    side = int(np.sqrt(qam))
    levels = np.arange(side)
    labels = levels ^ levels >> 1

    def tail(half_steps):
        ratio = 1.5 * half_steps**2 * snr / (qam - 1)
        if not branches:
            return erfc(np.sqrt(ratio)) / 2
        below = (1 - np.sqrt(ratio / (branches + ratio))) / 2
        return below if branches == 1 else below**2 * (3 - 2 * below)

    errors = 0
    for sent in levels:
        for heard in levels[levels != sent]:
            near = 2 * abs(heard - sent) - 1
            chance = tail(near) - (0 if heard in (0, side - 1) else tail(near + 2))
            errors += chance * int(labels[sent] ^ labels[heard]).bit_count()
    return errors / side / np.log2(side)


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize(
    ("channel", "qam", "esn0_db"),
    [
        *(("AWGN", 4, 7), ("AWGN", 16, 13), ("AWGN", 64, 18)),
        *(("TU200", 4, 7), soak("TU200", 16, 13), soak("TU200", 64, 18)),
    ],
)
def test_uncoded_qam_with_a_known_channel_follows_theory(qam, esn0_db, channel, antennas):
    experiment = BurstExperiment(25, qam, "1/2", channel, antennas, with_bound=True)
    ebn0_db = esn0_db + 10 * np.log10(34 * 8 / experiment.format.payload_bits)
    rng = np.random.default_rng(1)
    rates = [
        experiment.run(ebn0_db, 60, rng)["known, uncoded"].ber
        for _ in range(2 if channel == "AWGN" else 14)
    ]
    expected = qam_bit_error_rate(qam, 10 ** (esn0_db / 10), 0 if channel == "AWGN" else antennas)
    assert np.mean(rates) == pytest.approx(expected, rel=0.1)


def frame_errors(channel, antennas, ebn0_db, curve="estimated", batches=8):
    experiment = BurstExperiment(channel=channel, antennas=antennas, with_bound=curve == "known")
    rng = np.random.default_rng(1)
    return sum(experiment.run(ebn0_db, 250, rng)[curve].frame_errors for _ in range(batches))


@pytest.mark.parametrize(
    ("channel", "antennas", "ebn0_db", "allowed_db", "batches"),
    [
        *(soak("TU50", 2, 10, 1.5, 8), soak("HT200", 1, 9, 1.5, 8), soak("HT200", 2, 6.5, 1.5, 8)),
        ("HT200", 2, 5.5, 2.5, 2),
    ],
)
def test_estimating_the_channel_costs_little(channel, antennas, ebn0_db, allowed_db, batches):
    known = frame_errors(channel, antennas, ebn0_db, "known", batches)
    assert frame_errors(channel, antennas, ebn0_db + allowed_db, batches=batches) < known
    assert known > 20


at_the_published_levels = pytest.mark.parametrize(
    ("channel", "antennas", "published_db"),
    [
        *(("TU50", 1, 21.1), ("TU200", 1, 16.2), ("HT50", 1, 17.6), ("HT200", 1, 13.7)),
        *(("TU50", 2, 14.5), ("TU200", 2, 10.7), ("HT50", 2, 12.5), ("HT200", 2, 10.5)),
    ],
)


@pytest.mark.soak
@at_the_published_levels
def test_one_burst_in_a_thousand_is_lost(channel, antennas, published_db):
    """Five errors are expected, and chance gives more than twelve once in 500 tries."""
    assert frame_errors(channel, antennas, published_db + 0.5, batches=20) <= 12


@at_the_published_levels
def test_at_most_three_bursts_of_250_are_lost(channel, antennas, published_db):
    assert frame_errors(channel, antennas, published_db + 0.5, batches=1) <= 3


def test_the_known_channel_receiver_keeps_its_format_after_a_false_header(monkeypatch):
    decode = BurstDecoder.decode

    def misled(decoder, *arguments, **options):
        is_good = decode(decoder, *arguments, **options)
        decoder.format = Format(50, 16, "1/2")
        return is_good

    monkeypatch.setattr(BurstDecoder, "decode", misled)
    curves = BurstExperiment(with_bound=True).run(20, 4, np.random.default_rng(1))
    assert curves["known, uncoded"].bit_errors == 0


@pytest.mark.parametrize(("less_db", "batches"), [(0, 1), soak(4, 8)])
def test_two_antennas_beat_one_even_with_less_power(less_db, batches):
    with_two = frame_errors("TU50", 2, 12, batches=batches)
    assert with_two < frame_errors("TU50", 1, 12 + less_db, batches=batches)


def test_a_new_carrier_is_found_after_the_first_has_gone():
    rng = np.random.default_rng(1)
    requests = (
        Request(texts=("one",), bandwidth=25),
        Request(texts=("two",), bandwidth=25, antennas=2, qam=16),
    )
    first, second = (
        Link(12, offset).carry(transmit(one), rng)
        for one, offset in zip(requests, (150, -100), strict=True)
    )
    events = decode(
        np.concatenate([first, 0.3 * rng.standard_normal(20002).view(complex), second]), 25
    )
    assert texts(events) == ["one", "two"]
    assert [event["locked"] for event in of_type(events, "quality")] == [False]


def test_noise_gives_no_event():
    noise = np.random.default_rng(1).standard_normal(2 * 60 * 43200).view(complex)
    assert [event["type"] for event in decode(noise, 25)] == ["summary"]
