"""The command line, a module a command. Each names its click command `command`."""
