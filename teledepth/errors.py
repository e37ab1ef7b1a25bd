"""Errors whose message is meant for the user, and which the commands print without a traceback."""


class TeledepthError(Exception):
    """The work could not be done. Exit status 1."""


class PartlyDoneError(TeledepthError):
    """A run did all that it could, and stored its summary, but some data did not come."""

    def __init__(self, message: str, run_id: int = 0) -> None:
        super().__init__(message)
        self.run_id = run_id


class UsageError(TeledepthError):
    """The call or its settings are wrong. Exit status 2."""
