"""DMR: bursts in, calls and clear messages out."""
