"""What only the Pico image holds, and the bundle for stock MicroPython does not."""
