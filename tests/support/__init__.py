"""Signals, models of hardware, and helpers that the tests share."""
