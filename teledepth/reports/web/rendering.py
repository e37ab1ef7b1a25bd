"""The templates, and how they write numbers. All text is escaped."""

from datetime import UTC, datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from teledepth.reports.web import wording
from teledepth.reports.web.folder import MARK


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def _fixed(value: float | None, digits: int = 1, sign: str = "") -> str:
    return "" if value is None else f"{value:{sign}z.{digits}f}".replace("-", "\N{MINUS SIGN}")


def _signed(value: float | None) -> str:
    return _fixed(value, sign="+").replace("+0.0", "0.0")


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def _utc(time: datetime, precision: str = "minutes") -> str:
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(" ", precision)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("teledepth.reports.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {"words": wording, "mark": MARK}
    environment.filters |= {
        "fixed": _fixed,
        "signed": _signed,
        "counted": _counted,
        "thousands": "{:,}".format,
        "utc": _utc,
        "method": wording.method_name,
        "catalog": wording.catalog_name,
        "spaced": wording.spaced,
    }
    return environment
