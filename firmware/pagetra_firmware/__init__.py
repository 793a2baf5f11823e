"""pagetra's receiver. It runs on a board under MicroPython, and unchanged under CPython."""

VERSION = "0.3.0"
