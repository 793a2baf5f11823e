"""The models must object, or the drivers' tests prove nothing."""

import pytest

from pagetra.boards.emulators.radio_models import CC1101Model, Forbidden, SX127xModel

SRES = (0x30,)
CC1101_READY_TO_RECEIVE = [SRES, (0x18, 0x18)]


def play(chip, accesses):
    for access in accesses:
        chip.sleep_us(20_000 if isinstance(chip, CC1101Model) else 0)
        chip.access(*access)


@pytest.mark.parametrize(
    ("accesses", "reason"),
    [
        ([(0x81, 0x0B)], "transmit"),
        ([(0x81, 0x0A)], "transmit"),
        ([(0x80, 0x00, 0x0B)], "transmit"),
        ([(0xB6, 0x80)], "sequencer"),
        ([(0x81, 0x89)], "outside sleep"),
        ([(0xC2, 0x00)], "read-only"),
        ([(0x92, 0x1D)], "reserved bandwidth"),
        ([(0x81, 0x08), (0xBB, 0x42)], "outside standby"),
        ([(0xBB, 0x42), (0x81, 0x0D)], "during calibration"),
        ([(0x86, 0x4B), (0x81, 0x0D)], "out of band"),
        ([(0x81, 0x05)], "register bank"),
    ],
)
def test_the_sx127x_rejects(accesses, reason):
    chip = SX127xModel()
    chip.sleep_us(10_000)
    with pytest.raises(Forbidden, match=reason):
        play(chip, accesses)


@pytest.mark.parametrize(
    ("pulse_us", "wait_us", "reason"), [(99, 5000, "too short"), (100, 4999, "before it is ready")]
)
def test_the_sx127x_rejects_a_hasty_reset(pulse_us, wait_us, reason):
    chip = SX127xModel()

    def reset_and_read():
        for level, duration_us in ((1, 10_000), (0, pulse_us), (1, wait_us)):
            chip.reset.value(level)
            chip.sleep_us(duration_us)
        chip.access(0x42, 0)

    with pytest.raises(Forbidden, match=reason):
        reset_and_read()


@pytest.mark.parametrize(
    ("accesses", "reason"),
    [
        ([(0x35,)], "transmit"),
        ([(0xB1, 0x00)], "transmit"),  # VERSION without the burst bit
        ([SRES, (0x17, 0x38)], "transmit"),
        ([(0x02, 0x0D)], "before a reset"),
        ([SRES, (0x3F, 0x00)], "not a configuration register"),
        ([SRES, (0x34,)], "uncalibrated"),
        ([*CC1101_READY_TO_RECEIVE, (0x0D, 0x06), (0x34,)], "out of band"),
        ([*CC1101_READY_TO_RECEIVE, (0x34,), (0x0E, 0x00)], "retuned outside idle"),
        ([*CC1101_READY_TO_RECEIVE, (0x34,), (0x39,)], "powered down outside idle"),
        ([SRES, (0x39,), (0x34,)], "before MISO fell"),
    ],
)
def test_the_cc1101_rejects(accesses, reason):
    with pytest.raises(Forbidden, match=reason):
        play(CC1101Model(), accesses)


def test_neither_gives_raw_data_as_it_comes():
    sx127x, cc1101 = SX127xModel(), CC1101Model()
    sx127x.sleep_us(10_000)
    play(sx127x, [(0x81, 0x0D)])
    play(cc1101, [*CC1101_READY_TO_RECEIVE, (0x34,)])
    assert [(chip.state, chip.gives_raw_data) for chip in (sx127x, cc1101)] == [("RX", False)] * 2
