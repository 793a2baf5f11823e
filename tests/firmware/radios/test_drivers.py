import pytest

from pagetra.boards.emulators.radio_models import CC1101Model, Chip, SX127xModel, Wire
from pagetra_firmware.radios import RadioError
from pagetra_firmware.radios.cc1101 import CC1101
from pagetra_firmware.radios.sx127x import SX127x

DAPNET_HZ = 439_987_500


class EmptySocket(Chip):
    """No chip: MISO rests at one level."""

    def __init__(self, level):
        super().__init__()
        self.reset, self.miso = Wire(), Wire(read=lambda: level)
        self.exchange = lambda byte: 0xFF * level


def sx127x_on(chip):
    return SX127x(chip, select=chip.select, reset=chip.reset, sleep_us=chip.sleep_us)


def cc1101_on(chip):
    return CC1101(chip, select=chip.select, miso=chip.miso, sleep_us=chip.sleep_us)


DRIVERS = {SX127xModel: sx127x_on, CC1101Model: cc1101_on}


@pytest.fixture(params=DRIVERS)
def chip(request):
    return request.param()


@pytest.fixture
def radio(chip):
    return DRIVERS[type(chip)](chip)


def test_it_gives_raw_data_while_awake_and_otherwise_sleeps(chip, radio):
    radio.start(DAPNET_HZ, 0)
    for _ in range(3):
        assert chip.state == "sleep"
        radio.wake()
        radio.wake()
        assert chip.gives_raw_data
        radio.sleep()
        radio.sleep()
        radio.rssi_dbm()
    assert chip.state == "sleep"


def test_it_passes_the_fastest_rate_from_a_transmitter_10_ppm_off(chip, radio):
    radio.start(DAPNET_HZ, 0)
    assert chip.bit_rate >= 2399
    assert chip.one_sided_bandwidth_hz >= 4500 + 2400 / 2 + DAPNET_HZ * 10e-6


@pytest.mark.parametrize("trim_hz", [0, -4400, 12_000])
@pytest.mark.parametrize("frequency_hz", [DAPNET_HZ, 433_920_000, 869_525_000])
def test_it_tunes_to_the_nearest_step_even_when_already_awake(chip, radio, frequency_hz, trim_hz):
    radio.start(450_000_000, 0)
    radio.wake()
    radio.start(frequency_hz, trim_hz)
    radio.wake()
    step_hz = 61.04 if isinstance(chip, SX127xModel) else 396.8
    assert chip.carrier_hz == pytest.approx(frequency_hz + trim_hz, abs=step_hz / 2)


@pytest.mark.parametrize("frequency_hz", [0, 200_000_000, 600_000_000, 2_400_000_000])
def test_a_frequency_out_of_band_is_refused_asleep(chip, radio, frequency_hz):
    with pytest.raises(RadioError, match=r"cannot tune to .* program a frequency in \d+-\d+"):
        radio.start(frequency_hz, 0)
    assert chip.state == "sleep"


@pytest.mark.parametrize("signal_dbm", [-120, -75, -74, -30])
def test_it_measures_the_signal_and_remembers_it_asleep(chip, radio, signal_dbm):
    radio.start(DAPNET_HZ, 0)
    radio.wake()
    chip.signal_dbm, chip.corrupt_reads = signal_dbm, 1
    assert radio.rssi_dbm() == signal_dbm
    radio.sleep()
    assert radio.rssi_dbm() == signal_dbm


@pytest.mark.parametrize("miso_level", [0, 1])
@pytest.mark.parametrize("driver_on", DRIVERS.values())
def test_a_missing_chip_names_the_wiring(driver_on, miso_level):
    socket = EmptySocket(miso_level)
    with pytest.raises(RadioError, match=r"^no .* answers .*SCK, MOSI.*MISO"):
        driver_on(socket).start(DAPNET_HZ, 0)
    assert socket.now_us < 100_000
    assert socket.select.level == 1


def test_the_sx127x_calibrates_for_vhf():
    chip = SX127xModel()
    radio = sx127x_on(chip)
    radio.start(153_350_000, 0)
    radio.wake()
    assert chip.calibrated_hz == pytest.approx(153_350_000, abs=61)


def test_an_endless_calibration_is_given_up_asleep():
    chip = SX127xModel(calibration_us=float("inf"))
    with pytest.raises(RadioError, match="does not finish calibrating"):
        sx127x_on(chip).start(DAPNET_HZ, 0)
    assert chip.state == "sleep"


def test_an_sx1272_is_not_taken_for_an_sx1276():
    with pytest.raises(RadioError, match="0x22"):
        sx127x_on(SX127xModel(version=0x22)).start(DAPNET_HZ, 0)


ON_A_LOCKED_HEAP = """
import micropython
from pagetra_firmware.radios.cc1101 import CC1101
from pagetra_firmware.radios.sx127x import SX127x

class Wires:
    def __init__(self, version):
        self.version = version
    def value(self, level=None):
        return 0
    def write_readinto(self, sent, received):
        received[-1] = self.version if sent[0] in (0x42, 0xF1) else 0

sx, cc = Wires(0x12), Wires(0x14)
for radio in SX127x(sx, select=sx, reset=sx), CC1101(cc, select=cc, miso=cc):
    radio.start(869525000, 0)
    rssi_dbm = None
    micropython.heap_lock()
    radio.wake()
    rssi_dbm = radio.rssi_dbm()
    radio.sleep()
    micropython.heap_unlock()
    print(rssi_dbm)
"""


def test_under_micropython_a_wake_allocates_nothing(run_micropython):
    assert run_micropython("-c", ON_A_LOCKED_HEAP).split() == ["0", "-74"]
