"""Errors whose message is meant for the user, and which the commands print without a traceback."""


class TeledepthError(Exception):
    """The work could not be done. Exit status 1."""


class UsageError(TeledepthError):
    """The call or its settings are wrong. Exit status 2."""
