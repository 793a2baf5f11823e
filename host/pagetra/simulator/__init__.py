"""One Monte Carlo engine for every code and modem."""
