"""What the readers' tests share: the samples, and the three made-up events in them."""

from datetime import UTC, datetime
from pathlib import Path

from hypothesis import HealthCheck, settings

from teledepth.sources.files import read_bytes
from teledepth.sources.options import ReadOptions

SAMPLES = Path(__file__).parent / "samples"
EVENTS = [  # time, latitude, longitude, depth in km, magnitude
    (datetime(2021, 3, 14, 5, 6, 7, 800000, UTC), -12.34, 166.78, 24.5, 6.4),
    (datetime(2021, 4, 2, 23, 59, 58, 100000, UTC), 38.25, -28.5, 10.0, 5.9),
    (datetime(2021, 11, 25, 12, 30, 0, 500000, UTC), -20.5, -178.25, 587.3, 7.1),
]


def seeded(n_examples):
    return settings(
        max_examples=n_examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def read(content, name="mine.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    (contents,) = read_bytes(name, data, ReadOptions(**options))
    return contents


def whole(content, name="mine.csv", **options):
    """The contents of something that must be read without a complaint."""
    contents = read(content, name, **options)
    assert (contents.refusal, contents.rejected) == (None, [])
    return contents


def edited(name, old, new):
    text = sample(name)
    assert old in text
    return text.replace(old, new, 1)


def hypocenters(contents):
    return [
        (r.origin_time, r.latitude, r.longitude, r.depth_km, r.magnitude) for r in contents.reports
    ]
