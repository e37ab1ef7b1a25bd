"""Commands: parse, call, print.

A command imports what it needs when it runs, so that `--help` and `sql` start quickly.
"""

import atexit
import gc
import logging
import os
import signal
import sys

from teledepth.errors import TeledepthError, UsageError


def main() -> None:
    """Exit status: 0 when the work is done, 1 when it could not be, and 2 for a wrong call."""
    # Set before NumPy loads. The work is spread by event, and threads would only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and catalogs make millions of objects that stay, and looking them over is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    log = logging.getLogger("teledepth")
    log.addHandler(logging.StreamHandler())
    log.propagate = False
    log.setLevel(logging.DEBUG if os.environ.get("TELEDEPTH_DEBUG") else logging.WARNING)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # stop our servers
    run_command(sys.argv[1:])


def run_command(arguments: list[str]) -> None:
    """Ends by raising `SystemExit`."""
    from teledepth.cli.app import app

    try:
        app(arguments, prog_name="teledepth")
    except Exception as error:
        message = _message(error)
        if message is None or os.environ.get("TELEDEPTH_DEBUG"):
            raise
        print(f"teledepth: {message}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)


def _message(error: Exception) -> str | None:
    """One line for an error that is not a fault of ours."""
    if isinstance(error, TeledepthError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.strerror}: {error.filename}" if error.filename else str(error)
    import psycopg

    cause = getattr(error, "orig", error)
    if isinstance(cause, psycopg.OperationalError | psycopg.errors.InsufficientPrivilege):
        return f"The database failed: {str(cause).strip().splitlines()[0]}"
    return None
