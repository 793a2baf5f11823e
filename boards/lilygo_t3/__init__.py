"""The LilyGO T3 as a board."""
