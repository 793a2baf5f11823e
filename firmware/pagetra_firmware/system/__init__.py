"""Jobs, memory and time under MicroPython."""
