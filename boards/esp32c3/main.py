"""An ESP32-C3 wired to an SX1276/78 module, as docs/boards.md shows."""

from esp32_common.board import assemble
from pagetra_firmware.application import run

run(
    assemble(
        "esp32c3",
        sck=4,
        miso=5,
        mosi=6,
        nss=7,
        reset=10,
        dio2=3,
        i2s_sck=0,
        i2s_ws=1,
        sda=8,
        scl=9,
        buzzer=2,
    )
)
