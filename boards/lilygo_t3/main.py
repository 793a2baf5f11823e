"""LilyGO T3 v1.6.1. GPIO 16 selects its flash chip, and must never be driven."""

from esp32_common.board import assemble
from pagetra_firmware.application import run

run(
    assemble(
        "lilygo_t3",
        sck=5,
        miso=19,
        mosi=27,
        nss=18,
        reset=23,
        dio2=32,
        i2s_sck=4,
        i2s_ws=12,
        sda=21,
        scl=22,
        led=25,
        # These three are shared with the SD slot.
        bsa=13,
        bsb=14,
        buzzer=15,
    )
)
