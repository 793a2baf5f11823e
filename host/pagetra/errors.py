"""Failures that a user can mend. Each message is one line that names the cause and the cure."""


class PagetraError(Exception):
    """A failed check, or anything else that ends a command without a traceback."""

    exit_status = 1


class InputError(PagetraError):
    """Input or arguments that cannot be used."""

    exit_status = 2


class BoardError(PagetraError):
    """A board that is absent, lost or silent."""


def cannot_write(path: str, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror or error}; choose another place")
