"""Which files Global CMT and ISC-EHB publish, and where."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Literal

from teledepth.sources.services.exchange import Query, read_lines
from teledepth.sources.services.settings import ServiceSettings

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ALSO_SPELLED = {"jun": "june", "jul": "july", "sep": "sept"}
_FORMATS = {"gcmt": ("NDK",), "isc_ehb": ("ISC-EHB hdf",)}
FIRST_EHB_YEAR = 1964
_LATEST_MONTH = timedelta(days=365)  # a monthly file is normally out within five


@dataclass(frozen=True)
class CatalogFile:
    """A file, under each of the names that it may have.

    It is `settled` once published, or `awaited` any day now, or `live` and rewritten daily.
    `rough_bytes` is its usual size.
    """

    service: str
    urls: tuple[str, ...]
    rough_bytes: int
    kind: Literal["settled", "awaited", "live"] = "settled"
    must_exist: bool = False

    def queries(self) -> Iterator[Query]:
        for url in self.urls:
            may_be_absent = not self.must_exist or url != self.urls[-1]
            yield Query(
                self.service,
                url,
                url.rpartition("/")[2],
                partial(read_lines, _FORMATS[self.service], url),
                meanings={404: "no_data"} if may_be_absent else {},
            )


def gcmt_files(settings: ServiceSettings, start: datetime, end: datetime) -> Iterator[CatalogFile]:
    """Those that may hold an earthquake of this stretch of time."""
    url, last_full, now = settings.gcmt_url, settings.gcmt_full_year, datetime.now(UTC)
    if not url:
        return
    if start.year <= last_full:
        full = f"{url}/jan76_dec{last_full % 100:02}.ndk"
        yield CatalogFile("gcmt", (f"{full}.gz", full), 8_000_000, must_exist=True)
    first = max(12 * start.year + start.month - 1, 12 * (last_full + 1))
    beyond = min(12 * end.year + end.month, 12 * now.year + now.month - 1)
    for year, month in (divmod(number, 12) for number in range(first, beyond)):
        names = filter(None, (_MONTHS[month], _ALSO_SPELLED.get(_MONTHS[month])))
        urls = tuple(f"{url}/NEW_MONTHLY/{year}/{name}{year % 100:02}.ndk" for name in names)
        is_recent = now - datetime(year, month + 1, 1, tzinfo=UTC) < _LATEST_MONTH
        yield CatalogFile("gcmt", urls, 80_000, "awaited" if is_recent else "settled")
    if end.year > last_full:
        yield CatalogFile("gcmt", (f"{url}/NEW_QUICK/qcmt.ndk",), 500_000, "live", must_exist=True)


def ehb_files(settings: ServiceSettings, start: datetime, end: datetime) -> Iterator[CatalogFile]:
    if settings.isc_ehb_url:
        last = min(end.year, datetime.now(UTC).year - 1)
        for year in range(max(start.year, FIRST_EHB_YEAR), last + 1):
            yield CatalogFile("isc_ehb", (f"{settings.isc_ehb_url}/{year}.hdf.gz",), 200_000)
