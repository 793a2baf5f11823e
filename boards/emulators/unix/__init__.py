"""The Unix port of MicroPython as a board."""
