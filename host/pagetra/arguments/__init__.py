"""Values and flags on the command line, as several commands and the modes share them."""
