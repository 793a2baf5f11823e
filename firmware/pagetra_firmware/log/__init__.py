"""The board's own log in flash, as docs/logging.md describes it."""
