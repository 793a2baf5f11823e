"""What the ESP32 boards share. MicroPython has taken the name `esp32`."""
