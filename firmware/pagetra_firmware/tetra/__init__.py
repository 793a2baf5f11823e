"""The TETRA V+D downlink: bursts in, cells and clear messages out."""
