"""The Heltec WiFi LoRa 32 V2 as a board."""
