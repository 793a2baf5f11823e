"""The SX127x and the CC1101 as their SPI buses see them, after their data sheets.

They share no constant with the drivers. What a data sheet forbids, and any step towards
transmitting, raises `Forbidden`. Time passes only in `sleep_us`, or as `now_us` is set.
"""

from collections.abc import Callable, Sequence

from pagetra.errors import BoardError


class Forbidden(BoardError):
    """The firmware has done something to a radio that it must not."""


def forbid(condition: object, reason: str) -> None:
    if condition:
        raise Forbidden(reason)


class Wire:
    """A `machine.Pin`."""

    def __init__(
        self, on_change: Callable[[int], None] | None = None, read: Callable[[], int] | None = None
    ) -> None:
        self.level, self._on_change, self._read = 1, on_change, read

    def value(self, level: int | None = None) -> int:
        if level is None and self._read:
            return self._read()
        if level is not None and level != self.level:
            self.level = level
            if self._on_change:
                self._on_change(level)
        return self.level


class Chip:
    BANDS_MHZ: tuple[tuple[int, int], ...]
    WARM_UP_US: int  # from sleep until its data is good
    AFC_HZ = 0  # how far it follows a signal by itself

    def __init__(self) -> None:
        self.now_us = 0
        self.select = Wire(self.on_select)
        self.header: int | None = None

    @property
    def carrier_hz(self) -> float:
        raise NotImplementedError

    @property
    def one_sided_bandwidth_hz(self) -> float:
        raise NotImplementedError

    @property
    def gives_raw_data(self) -> bool:
        raise NotImplementedError

    def exchange(self, byte: int) -> int:
        raise NotImplementedError

    def sleep_us(self, duration_us: int) -> None:
        self.now_us += duration_us

    def on_select(self, level: int) -> None:
        self.header = None

    def write_readinto(self, sent: Sequence[int], received: bytearray) -> None:
        forbid(self.select.level, "clocked while not selected")
        received[:] = bytes(self.exchange(byte) for byte in sent)

    def access(self, *sent: int) -> int:
        received = bytearray(len(sent))
        self.select.value(0)
        self.write_readinto(sent, received)
        self.select.value(1)
        return received[-1]

    def check_band(self) -> None:
        in_band = any(low <= self.carrier_hz / 1e6 <= high for low, high in self.BANDS_MHZ)
        forbid(not in_band, "receiving out of band")


class SX127xModel(Chip):
    BANDS_MHZ = ((137, 175), (410, 525), (862, 1020))
    WARM_UP_US = 911
    MODES = ("sleep", "standby", "FSTx", "TX", "FSRx", "RX", "reserved", "reserved")

    def __init__(self, version: int = 0x12, calibration_us: int = 10_000) -> None:
        super().__init__()
        self.version, self.calibration_us = version, calibration_us
        self.reset = Wire(self._on_reset)
        self.signal_dbm = -110
        self._ready_us, self._reset_us = 10_000, 0
        self._load_defaults()

    @property
    def state(self) -> str:
        return self.MODES[self.registers[0x01] & 7]

    @property
    def carrier_hz(self) -> float:
        return int.from_bytes(self.registers[0x06:0x09]) * 32e6 / 2**19

    @property
    def bit_rate(self) -> float:
        return 32e6 / int.from_bytes(self.registers[0x02:0x04])

    @property
    def one_sided_bandwidth_hz(self) -> float:
        setting = self.registers[0x12]
        return 32e6 / ((16, 20, 24)[setting >> 3 & 3] << (setting & 7) + 2)

    @property
    def gives_raw_data(self) -> bool:
        is_fsk = not self.registers[0x01] & 0xE0
        is_continuous = not self.registers[0x31] & 0x40
        is_synchronised = self.registers[0x14] & 0x20
        awaits_trigger = self.registers[0x0D] & 7
        is_raw = is_continuous and not is_synchronised and not awaits_trigger
        return self.state == "RX" and is_fsk and is_raw

    def exchange(self, byte: int) -> int:
        forbid(not self.reset.level or self.now_us < self._ready_us, "accessed before it is ready")
        if self.header is None:
            self.header = byte
            return 0
        address, is_write = self.header & 0x7F, self.header & 0x80
        self.header += 1
        old = self._read(address)
        if is_write:
            self._write(address, byte)
        return old

    def _load_defaults(self) -> None:
        self.registers = bytearray(0x80)
        self.registers[0x01:0x09] = bytes.fromhex("09 1A0B 0052 6C8000")
        defaults = {0x0D: 0x08, 0x12: 0x15, 0x14: 0x28, 0x27: 0x93, 0x31: 0x40, 0x3B: 0x82}
        for address, value in defaults.items():
            self.registers[address] = value
        self.calibrated_hz, self._calibrated_us = 434e6, 0

    def _on_reset(self, level: int) -> None:
        if level:
            forbid(self.now_us - self._reset_us < 100, "reset pulse too short")
            self._ready_us = max(self._ready_us, self.now_us + 5000)
            self._load_defaults()
        self._reset_us = self.now_us

    def _read(self, address: int) -> int:
        is_calibrating = self.now_us < self._calibrated_us
        computed = {
            0x11: int(-2 * self.signal_dbm) if self.state == "RX" else 0,
            0x3B: self.registers[0x3B] & ~0x60 | 0x20 * is_calibrating,
            0x42: self.version,
        }
        return computed.get(address, self.registers[address])

    def _write(self, address: int, value: int) -> None:
        forbid(address in (0x11, 0x42), "read-only register")
        forbid(address == 0x36 and value & 0x80, "the sequencer may transmit")
        forbid(address == 0x12 and value >> 3 & 3 == 3, "reserved bandwidth")
        if address == 0x01:
            self._check_mode(value)
        if address == 0x3B and value & 0x40:
            forbid(self.state != "standby", "calibration outside standby")
            self.calibrated_hz = self.carrier_hz
            self._calibrated_us = self.now_us + self.calibration_us
        self.registers[address] = value

    def _check_mode(self, value: int) -> None:
        mode = self.MODES[value & 7]
        forbid(mode in ("FSTx", "TX", "reserved"), "transmit or reserved mode")
        changes_modem = (value ^ self.registers[0x01]) & 0x80
        forbid(changes_modem and self.state != "sleep", "LongRangeMode changed outside sleep")
        if mode == "RX":
            forbid(self.now_us < self._calibrated_us, "receiving during calibration")
            self.check_band()
            forbid(bool(value & 0x08) != (self.carrier_hz < 600e6), "wrong register bank")


class CC1101Model(Chip):
    BANDS_MHZ = ((300, 348), (387, 464), (779, 928))
    CRYSTAL_START_US = 150
    WARM_UP_US = 950  # once the crystal runs
    AFC_HZ = 14_500
    _ready_us: int
    _powers_down: bool

    def __init__(self, version: int = 0x14) -> None:
        super().__init__()
        self.version = version
        self.miso = Wire(read=lambda: int(self.select.level or self.now_us < self._ready_us))
        self.signal_dbm = -100
        self.corrupt_reads = 0
        self.has_been_reset = False
        self._load_defaults()

    @property
    def carrier_hz(self) -> float:
        return int.from_bytes(self.registers[0x0D:0x10]) * 26e6 / 2**16

    @property
    def bit_rate(self) -> float:
        return (256 + self.registers[0x11]) * (1 << (self.registers[0x10] & 15)) * 26e6 / 2**28

    @property
    def one_sided_bandwidth_hz(self) -> float:
        setting = self.registers[0x10]
        return 26e6 / (8 * (4 + (setting >> 4 & 3)) * (1 << (setting >> 6))) / 2

    @property
    def gives_raw_data(self) -> bool:
        is_raw = self.registers[0x08] == 0x32 and self.registers[0x02] == 0x0D
        is_fsk_without_sync = not self.registers[0x12] & 0x7B
        return self.state == "RX" and is_raw and is_fsk_without_sync

    def on_select(self, level: int) -> None:
        super().on_select(level)
        if level and self._powers_down:
            self.state, self._powers_down, self._is_calibrated = "sleep", False, False
        elif not level and self.state == "sleep":
            self.state, self._ready_us = "idle", self.now_us + self.CRYSTAL_START_US

    def exchange(self, byte: int) -> int:
        forbid(self.miso.value(), "clocked before MISO fell")
        status = 0x10 if self.state == "RX" else 0x00
        if self.header is None:
            if 0x30 <= byte & 0x7F <= 0x3D:
                self._strobe(byte & 0x3F)
            else:
                self.header = byte
            return status
        header, address = self.header, self.header & 0x3F
        self.header = header + 1 if header & 0x40 and address < 0x2F else None
        if header & 0x80:
            return self._read(address)
        forbid(address > 0x2E, "not a configuration register")
        forbid(not self.has_been_reset, "configured before a reset")
        forbid(0x0D <= address <= 0x0F and self.state != "idle", "retuned outside idle")
        forbid(address == 0x17 and byte >> 2 & 3 in (1, 2), "RXOFF_MODE leads to transmit")
        self.registers[address] = byte
        return status

    def _load_defaults(self) -> None:
        self.registers = bytearray(0x2F)
        self.registers[0x0D:0x13] = bytes.fromhex("1EC4EC 8C22 02")
        self.registers[0x02], self.registers[0x08], self.registers[0x18] = 0x3F, 0x45, 0x04
        self.state, self._powers_down, self._is_calibrated = "idle", False, False
        self._ready_us = self.now_us + self.CRYSTAL_START_US

    def _read(self, address: int) -> int:
        if address == 0x34 and self.corrupt_reads:
            self.corrupt_reads -= 1
            return 0x7F
        status = {0x30: 0, 0x31: self.version, 0x34: int(2 * (self.signal_dbm + 74)) & 0xFF}
        return status[address] if address >= 0x30 else self.registers[address]

    def _strobe(self, command: int) -> None:
        forbid(command in (0x31, 0x35), "transmit strobe")
        if command == 0x30:
            self.has_been_reset = True
            self._load_defaults()
        elif command == 0x33:
            self._is_calibrated = True
        elif command == 0x34:
            self.check_band()
            calibrates_itself = self.registers[0x18] >> 4 & 3 == 1
            forbid(not (calibrates_itself or self._is_calibrated), "receiving uncalibrated")
            self.state = "RX"
        elif command == 0x36:
            self.state = "idle"
        elif command == 0x39:
            forbid(self.state != "idle", "powered down outside idle")
            self._powers_down = True
