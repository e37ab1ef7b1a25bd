"""The settings that each profile last ran with."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, select
from sqlalchemy.dialects.postgresql import insert

from teledepth.errors import UsageError
from teledepth.models.tables.research import Profile


def note_settings(connection: Connection, profile: str, tables: Mapping[str, Any]) -> None:
    statement = insert(Profile).values(profile=profile, settings=tables)
    connection.execute(
        statement.on_conflict_do_update(index_elements=["profile"], set_={"settings": tables})
    )


def settings_of(connection: Connection, profile: str) -> dict[str, Any]:
    tables = connection.scalar(select(Profile.settings).where(Profile.profile == profile))
    if tables is None:
        raise UsageError(f"The profile '{profile}' is new: give its settings with --config FILE.")
    return tables
