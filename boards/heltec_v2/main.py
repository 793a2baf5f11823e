"""Heltec WiFi LoRa 32 V2."""

from machine import Pin

from esp32_common.board import assemble
from pagetra_firmware.application import run
from pagetra_firmware.radios import sleep_us

_VEXT_OFF = 21
_DISPLAY_NOT_RESET = 16

Pin(_VEXT_OFF, Pin.OUT, value=0)
display_not_reset = Pin(_DISPLAY_NOT_RESET, Pin.OUT, value=0)
sleep_us(20_000)
display_not_reset.value(1)

run(
    assemble(
        "heltec_v2",
        sck=5,
        miso=19,
        mosi=27,
        nss=18,
        reset=14,
        dio2=34,
        i2s_sck=22,
        i2s_ws=23,
        sda=4,
        scl=15,
        led=25,
        bsa=2,
        bsb=12,
        buzzer=17,
    )
)
