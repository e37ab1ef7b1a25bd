"""Reading files. Bad input never raises: the `Contents` says what was wrong."""

import io
import stat
from collections.abc import Iterator
from pathlib import Path

from teledepth.sources.archives import unpack
from teledepth.sources.formats import read_into
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import Contents
from teledepth.sources.refusal import NO_RECORDS, Refusal, quoted

_NO_OPTIONS = ReadOptions()


def read_file(path: Path, options: ReadOptions = _NO_OPTIONS) -> Iterator[Contents]:
    """What a file holds: one `Contents`, or one for each member of an archive."""
    name = _printable(str(path))
    try:
        status = path.stat()
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)):
            yield Contents(name, refusal="is a pipe or a device, not a file")
            return
        with path.open("rb", buffering=0) as stream:
            yield from _read_stream(name, stream, status.st_size, options)
    except FileNotFoundError:
        yield Contents(name, refusal="does not exist")
    except OSError as error:
        yield Contents(name, refusal=f"cannot be opened: {error.strerror}")


def read_bytes(name: str, data: bytes, options: ReadOptions = _NO_OPTIONS) -> Iterator[Contents]:
    """The same for a service's reply.

    One that is sound but lists nothing has a `format`, and `refusal.NO_RECORDS` as its refusal.
    """
    return _read_stream(name, io.BytesIO(data), len(data), options)


def _read_stream(
    name: str, stream: io.RawIOBase | io.BytesIO, n_bytes: int, options: ReadOptions
) -> Iterator[Contents]:
    is_empty = True
    for member, data in unpack(name, stream, n_bytes):
        is_empty = False
        if isinstance(data, Refusal):
            yield Contents(_printable(member), refusal=str(data))
        else:
            yield _read_member(_printable(member), data, options)
    if is_empty:
        yield Contents(name, refusal="is an archive without files")


def _read_member(name: str, data: bytes, options: ReadOptions) -> Contents:
    contents = Contents(name)
    try:
        read_into(contents, data, options)
    except Refusal as refusal:
        return Contents(name, contents.format, str(refusal))
    except Exception as error:  # Libraries raise all kinds for damaged files; the others must load.
        cause = f"{type(error).__name__}: {quoted(str(error), 200)}"
        return Contents(name, contents.format, f"could not be read ({cause})")
    contents.rejected.sort(key=lambda rejected: rejected.line or 0)
    if not (contents.reports or contents.waveforms or contents.epochs or contents.first_motions):
        contents.refusal = NO_RECORDS
        if contents.rejected:
            line, reason = contents.rejected[0]
            contents.refusal = f"has no usable record; {f'line {line}: ' if line else ''}{reason}"
    return contents


def _printable(name: str) -> str:
    """A file's name may hold bytes that are not text, which a database would refuse."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)
