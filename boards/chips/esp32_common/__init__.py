"""What the ESP32 boards share. MicroPython has taken the name `esp32`."""

from pagetra_firmware.system.memory import MemoryPolicy

# For a main.py that gives none. The longest page is then 571 characters.
USUAL_MEMORY = MemoryPolicy(garbage_bytes=3072, page_words=200)
