"""What a board remembers across restarts. docs/settings.md describes each setting."""
