"""An ESP32-C3 with an SX1276/78 module as a board."""
