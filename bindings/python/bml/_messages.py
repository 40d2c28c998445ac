"""Errors and warnings."""

import inspect
import warnings


class InputError(ValueError):
    """The data or the settings cannot be used. The message says where, what, and what to do."""


class BmlWarning(UserWarning):
    """Something to know about a result. The manual's page on warnings explains each `code`."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message, code)
        self.message = message
        self.code = code

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


def warn(warning: BmlWarning) -> None:
    """Issues it from the line that called this package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
