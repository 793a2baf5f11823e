"""Memory and time under MicroPython."""
