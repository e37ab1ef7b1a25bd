"""Whole runs: ten times the events, and twice the workers."""

import csv
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import obspy

from benchmarks.measuring import Cost, Figure, command, cost, new_home


def measure(data: Path) -> Iterator[Figure]:
    source = data / "synthetic" / "p-waves"
    with new_home() as scratch:
        for copy in range(10):
            _write_shifted(source, scratch / str(copy), timedelta(days=120 * copy))
        few = _run(source, scratch / "0", workers=1)
        many, shared = (_run(source, scratch, workers) for workers in (1, 2))
    longer, larger = many.seconds / few.seconds, many.peak_mb / few.peak_mb
    faster = many.seconds / shared.seconds
    yield Figure(
        "400 events: time",
        f"{many.seconds:.0f} s ({longer:.1f} times)",
        f"40 events: {few.seconds:.0f} s",
        "at most 11 times",
        longer <= 11,
    )
    yield Figure(
        "400 events: memory",
        f"{many.peak_mb:.0f} MB ({larger:.2f} times)",
        f"40 events: {few.peak_mb:.0f} MB",
        "at most 1.3 times, under 1 GB",
        larger <= 1.3 and max(many.peak_mb, shared.peak_mb) < 1000,
    )
    yield Figure(
        "two workers, 400 events",
        f"{shared.seconds:.0f} s ({faster:.2f} times faster)",
        f"one: {many.seconds:.0f} s",
        "1.7 times faster",
        faster >= 1.7,
    )


def _run(source: Path, folder: Path, workers: int) -> Cost:
    """`teledepth solve` with every method: Prefect's start, station terms and the report too."""
    with new_home() as home:
        command(home, "ingest", source / "stations.xml", folder)
        return cost(home, "solve", "--workers", workers)


def _write_shifted(source: Path, folder: Path, shift: timedelta) -> None:
    """The same earthquakes again, at a later date."""
    folder.mkdir()
    for path in (source / "waveforms").iterdir():
        stream = obspy.read(path)
        for trace in stream:
            trace.stats.starttime += shift.total_seconds()
        stream.write(folder / path.name, format="MSEED")
    lines = (source / "gcmt.ndk").read_text().splitlines(keepends=True)
    for first in range(0, len(lines), 5):
        day = datetime.fromisoformat(lines[first][5:15].replace("/", "-")) + shift
        lines[first] = f"{lines[first][:5]}{day:%Y/%m/%d}{lines[first][15:]}"
        lines[first + 1] = f"C{day:%Y%m%d}{lines[first + 1][9:]}"
    (folder / "gcmt.ndk").write_text("".join(lines))
    rows = list(csv.DictReader((source / "pde.csv").read_text().splitlines()))
    with (folder / "pde.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for row in rows:
            time = datetime.fromisoformat(row["time"]) + shift
            writer.writerow({**row, "time": time.isoformat(), "id": f"{row['id']}_{shift.days}"})
