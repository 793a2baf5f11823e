"""The serial link between a board and its host, as docs/serial-protocol.md describes it."""
