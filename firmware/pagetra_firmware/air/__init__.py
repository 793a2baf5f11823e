"""Receiving on air: the radio and its capture, and what is done with each event."""
