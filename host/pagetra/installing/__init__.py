"""Puts firmware on boards: whole images, or files for stock MicroPython."""
