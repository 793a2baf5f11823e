"""The battery-saving pager of the PDI2400: POCSAG with the radio mostly off."""
