"""Ingesting Global CMT's first 29 years, beside ObsPy only parsing them."""

import statistics
import warnings
from collections.abc import Iterator
from pathlib import Path

import obspy

from benchmarks.measuring import Figure, command, new_home, seconds


def measure(data: Path) -> Iterator[Figure]:
    path = data / "catalogs" / "gcmt" / "jan76_dec04.ndk"
    warnings.simplefilter("ignore")
    obspy_s = seconds(obspy.read_events, path)
    for work, before in (
        ("into a new home, initdb included", ("--version",)),
        ("matched with ComCat's M6+", ("ingest", data / "catalogs" / "pde" / "m6_1900_2023.csv")),
    ):
        timings = []
        for _ in range(3):
            with new_home() as home:
                command(home, *before)
                timings.append(seconds(command, home, "ingest", path))
        ours_s = statistics.median(timings)
        yield Figure(
            f"ingest of {path.name}, {work}",
            f"{ours_s:.1f} s ({obspy_s / ours_s:.1f} times faster)",
            f"{obspy_s:.0f} s",
            "10 times faster",
            obspy_s / ours_s >= 10,
        )
