"""What the ESP32 boards share. MicroPython has taken the name `esp32`."""

from pagetra_firmware.system import heap

heap.keep_compact(garbage_bytes=3072)
