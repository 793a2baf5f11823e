"""What lies between a test transmitter and the receiver. All modes share it."""
