"""What the stock image freezes: the port's own modules, and nothing from micropython-lib."""

freeze("$(PORT_DIR)/modules")
