"""Turns an ESP32 board's GPIO numbers into the hardware that the application runs on."""

import os
import select
import time

from machine import I2C, I2S, PWM, SPI, WDT, Pin

from esp32_common import USUAL_MEMORY
from esp32_common.capture import DMA_BYTES, MONITOR_FRAMES_HZ, PAGER_FRAMES_HZ, I2sCapture
from pagetra_firmware.hardware import Hardware
from pagetra_firmware.link.uart import BYTES_A_SECOND, UartPort
from pagetra_firmware.peripherals.display import Display
from pagetra_firmware.radios.sx127x import SX127x

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pagetra_firmware.hardware import OutputPin
    from pagetra_firmware.system.memory import MemoryPolicy

_FRONT_ENDS = ("sx127x", "pin")
_SPI_HZ = 4_000_000
_I2C_HZ = 400_000
_BUZZER_HZ = 2700
_MAX_PAYLOAD_BYTES = 1024
_WATCHDOG_MS = 8000
_WEEK_MS = 7 * 24 * 3600 * 1000


class Watchdog:
    def start(self) -> None:
        self._timer = WDT(timeout=_WATCHDOG_MS)

    def feed(self) -> None:
        self._timer.feed()

    def stop(self) -> None:
        # It cannot be switched off, but it can be given longer.
        self._timer = WDT(timeout=_WEEK_MS)


def assemble(
    name: str,
    *,
    sck: int,
    mosi: int,
    miso: int,
    nss: int,
    reset: int,
    dio2: int,
    i2s_sck: int,
    i2s_ws: int,
    sda: int,
    scl: int,
    buzzer: int,
    led: "int | None" = None,
    bsa: "int | None" = None,
    bsb: "int | None" = None,
    memory: "MemoryPolicy" = USUAL_MEMORY,
) -> Hardware:
    """I2S insists on pins for its two clocks; leave `i2s_sck` and `i2s_ws` unconnected."""

    def open_i2s(frames_hz: int) -> "Any":
        i2s = I2S(
            0,
            sck=Pin(i2s_sck),
            ws=Pin(i2s_ws),
            sd=Pin(dio2),
            mode=I2S.RX,
            bits=32,
            format=I2S.STEREO,
            rate=frames_hz,
            ibuf=DMA_BYTES,
        )
        # Once it has been polled, its reads no longer block.
        poll = select.poll()
        poll.register(i2s, select.POLLIN)
        poll.poll(0)
        return i2s

    clock: Any = time
    capture = I2sCapture(open_i2s, clock)
    capture.at(MONITOR_FRAMES_HZ).start()  # now, before the heap grows into its memory

    def make_radio() -> SX127x:
        spi = SPI(1, baudrate=_SPI_HZ, sck=Pin(sck), mosi=Pin(mosi), miso=Pin(miso))
        # The data sheet wants NRESET pulled low or left floating.
        reset_pin = Pin(reset, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        return SX127x(spi, select=Pin(nss, Pin.OUT, value=1), reset=reset_pin)

    return Hardware(
        name=name,
        port=_console(),
        max_payload_bytes=_MAX_PAYLOAD_BYTES,
        erase_loses_samples=True,
        memory=memory,
        link_bytes_a_second=BYTES_A_SECOND,
        captures=dict.fromkeys(_FRONT_ENDS, lambda rate_hz: capture.at(MONITOR_FRAMES_HZ)),
        pager_captures=dict.fromkeys(_FRONT_ENDS, lambda rate_hz: capture.at(PAGER_FRAMES_HZ)),
        radios={"sx127x": make_radio},
        default_front_end="sx127x",
        bsa=_output(bsa),
        bsb=_output(bsb),
        led=_output(led),
        buzzer=_tone(buzzer),
        display=Display(I2C(0, sda=Pin(sda), scl=Pin(scl), freq=_I2C_HZ)),
        watchdog=Watchdog(),
    )


def _console() -> UartPort:
    if not os.uname().machine.endswith("C3"):
        return UartPort()
    from esp32_common.usb_port import UsbPort

    return UsbPort()


def _output(gpio: "int | None") -> "OutputPin":
    return (lambda level: None) if gpio is None else Pin(gpio, Pin.OUT, value=0)


def _tone(gpio: int) -> "OutputPin":
    pwm = PWM(Pin(gpio), freq=_BUZZER_HZ, duty_u16=0)
    return lambda level: pwm.duty_u16(0x8000 if level else 0)
