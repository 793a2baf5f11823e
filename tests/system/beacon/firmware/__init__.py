"""A toy protocol: a mast sends its number and a motto, a 16-bit sample a byte."""
