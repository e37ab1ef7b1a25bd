"""How a reader gives up: `Refusal` for a whole file, `ValueError` for one record of it."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from teledepth.errors import TeledepthError
from teledepth.sources.records import Contents, Rejected

Raw = TypeVar("Raw")
Parsed = TypeVar("Parsed")

NO_RECORDS = "holds no records"  # the refusal of a sound file or reply that lists nothing


class Refusal(TeledepthError):
    """Nothing in this file can be read. The message follows the file's name."""


def parse_each(
    records: Iterable[tuple[int | None, Raw]], parse: Callable[[Raw], Parsed], contents: Contents
) -> list[Parsed]:
    """Parse (line, record) pairs, setting the bad ones aside in `contents`."""
    parsed = []
    for line, record in records:
        try:
            parsed.append(parse(record))
        except ValueError as error:
            contents.rejected.append(Rejected(line, str(error)))
        except OverflowError:
            contents.rejected.append(Rejected(line, "a number or a date is out of range"))
    return parsed


def quoted(text: str, length: int = 60) -> str:
    """A piece of the input, made fit for a one-line message."""
    plain = " ".join(text[: 10 * length].split())
    return repr(plain if len(plain) <= length else plain[: length - 3] + "...")
