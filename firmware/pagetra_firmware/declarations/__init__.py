"""How a protocol declares its options and its events."""
