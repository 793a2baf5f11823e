"""The error-correcting codes by themselves: encoders, simulations and test vectors."""
