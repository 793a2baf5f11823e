"""What a host or a microcontroller can tell a board to do."""
