"""The buzzer, the display and the port to a microcontroller."""
