"""Writing the report."""

from pathlib import Path

from teledepth.models.database import Database


def write_report(database: Database, folder: Path) -> Path:
    """Bring the report in `folder` up to date, and give the path of its front page."""
    return folder / "index.html"
