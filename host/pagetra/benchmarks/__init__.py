"""Speed: on the desktop beside peers, and on a board in its own cycles."""
