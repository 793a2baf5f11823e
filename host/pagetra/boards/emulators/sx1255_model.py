"""The SX1255 as its SPI bus sees it, after its data sheet. It shares no constant with the driver.

Any step towards transmitting raises `Forbidden`, and so does what would spoil reception.
"""

from pagetra.boards.emulators.radio_models import Chip, Wire, forbid

_DEFAULTS = bytes.fromhex("01 C0E38E C0E38E 11 2E246002 3F F5 06 00 02 00 00 00")
_TRANSMITTERS_REGISTERS = (0x04, 0x05, 0x06, 0x08, 0x09, 0x0A, 0x0B)
_LNA_DB = {1: 0, 2: -6, 3: -12, 4: -24, 5: -36, 6: -48}
_BIT_CLOCK_DIVIDERS = (1, 2, 4, 8, 12, 16, 24, 32, 48)
_LOCKING_US = 650  # the oscillator and then the PLL, at their slowest


class SX1255Model(Chip):
    """`failed_locks` is how often the PLL must be restarted before it locks."""

    BANDS_MHZ = ((396, 510),)

    def __init__(self, clock_hz: int = 32_000_000, version: int = 0x11) -> None:
        super().__init__()
        self.clock_hz, self.version, self.failed_locks = clock_hz, version, 0
        self.reset = Wire(self._on_reset)
        self.reset.level = 0
        self._ready_us, self._reset_us = 10_000, 0
        self._load_defaults()

    @property
    def is_receiving(self) -> bool:
        return self.registers[0x00] == 3

    @property
    def carrier_hz(self) -> float:
        return self._word * self.clock_hz / 2**20

    @property
    def is_locked(self) -> bool:
        ((low_mhz, high_mhz),) = self.BANDS_MHZ
        is_settled = self.is_receiving and self.now_us >= self._locks_at_us
        return is_settled and low_mhz <= self.carrier_hz / 1e6 <= high_mhz + 0.001

    @property
    def gain_db(self) -> int:
        setting = self.registers[0x0C]
        return _LNA_DB[setting >> 5] + 2 * (setting >> 1 & 15)

    @property
    def frames_hz(self) -> float:
        """Of standard I2S with 32-bit words, which is the only kind known to work; or else 0."""
        port, bridge = self.registers[0x12], self.registers[0x13]
        decimation = (9 if bridge & 0x80 else 8) * (3 if bridge & 0x40 else 1) << (bridge >> 3 & 7)
        is_on = self.is_receiving and self.registers[0x10] & 0x02 and port >> 4 == 2
        is_right = bridge & 0x04 and decimation == 64 * _BIT_CLOCK_DIVIDERS[port & 15]
        return self.clock_hz / decimation if is_on and is_right else 0

    def exchange(self, byte: int) -> int:
        forbid(self.reset.level or self.now_us < self._ready_us, "accessed before it is ready")
        if self.header is None:
            self.header = byte
            return 0
        address, is_write = self.header & 0x7F, self.header & 0x80
        forbid(address >= len(self.registers), "undocumented register")
        self.header += 1
        computed = {0x07: self.version, 0x11: 0x04 | 0x02 * self.is_locked}
        old = computed.get(address, self.registers[address])
        if is_write:
            self._write(address, byte)
        return old

    def _load_defaults(self) -> None:
        self.registers = bytearray(_DEFAULTS)
        self._word, self._locks_at_us = 0xC0E38E, 0.0

    def _on_reset(self, level: int) -> None:
        if not level:
            forbid(self.now_us - self._reset_us < 100, "reset pulse too short")
            self._ready_us = max(self._ready_us, self.now_us + 5000)
            self._load_defaults()
        self._reset_us = self.now_us

    def _write(self, address: int, value: int) -> None:
        forbid(address == 0x00 and value not in (0, 1, 3), "the transmitter or its driver on")
        forbid(address in _TRANSMITTERS_REGISTERS, "a register of the transmitter")
        forbid(address == 0x10 and value & 0x0D, "loop-back, or a clock for the transmitter")
        forbid(address in (0x07, 0x11), "read-only register")
        forbid(address == 0x0C and value >> 5 not in _LNA_DB, "invalid LNA gain")
        forbid(address == 0x0E and value & 1, "the ADC measures temperature")
        forbid(address == 0x12 and value & 15 > 8, "invalid bit clock")
        forbid(address in (0x12, 0x13) and self.is_receiving, "I and Q may change places")
        if address == 0x00 and value == 3 and not self.is_receiving:
            self._locks_at_us = float("inf") if self.failed_locks else self.now_us + _LOCKING_US
            self.failed_locks = max(0, self.failed_locks - 1)
        self.registers[address] = value
        if address == 0x03:  # Only the last byte sets the synthesiser.
            self._word = int.from_bytes(self.registers[0x01:0x04])
