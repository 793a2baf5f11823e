"""Bit fields and character sets, which the protocols share."""
