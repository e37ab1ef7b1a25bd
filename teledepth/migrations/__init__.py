"""Alembic migrations, applied automatically.

Migrations make the tables. Views, functions and triggers are the files of `teledepth.sql`, which
are run again whenever their text changes. A revision is the number that its file's name begins
with, so that the usual case, a database that is up to date, is told without importing Alembic.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psycopg

from teledepth import sql
from teledepth.errors import TeledepthError

FOLDER = Path(__file__).parent
_LOCK = 0x7E1E_0001


def revisions() -> list[str]:
    """Every revision, oldest first."""
    return sorted(path.name.split("_")[0] for path in (FOLDER / "versions").glob("[0-9]*.py"))


def relations() -> list[str]:
    """The names of the tables and views that the migrations and the .sql files make."""
    scripts = "".join(path.read_text("utf-8") for path in (FOLDER / "versions").glob("[0-9]*.py"))
    tables = re.findall(r'create_table\(\s*"(\w+)"', scripts)
    return ["alembic_version", *tables, *sql.names_of("view")]


def is_current(connection: "psycopg.Connection[Any]") -> bool:
    """Whether tables and views are those of this release."""
    try:
        with connection.transaction():
            row = connection.execute(
                "select version_num, (select digest from sql_version) from alembic_version"
            ).fetchone()
    except psycopg.errors.UndefinedTable:
        return False
    if row and row[0] not in revisions():
        raise TeledepthError(
            f"The database has schema {row[0]}, which this teledepth does not know. Upgrade it."
        )
    return bool(row == (revisions()[-1], sql.digest()))


def upgrade(connect: Callable[[], "psycopg.Connection[Any]"], revision: str = "head") -> None:
    """Bring the schema up to date in one transaction, while other commands wait."""
    from alembic import command
    from alembic.config import Config
    from sqlalchemy import NullPool, create_engine, text
    from sqlalchemy.exc import ProgrammingError

    config = Config()
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    engine = create_engine("postgresql+psycopg://", creator=connect, poolclass=NullPool)
    try:
        with engine.begin() as connection:
            connection.execute(text("select pg_advisory_xact_lock(:key)"), {"key": _LOCK})
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
            if revision == "head":
                driver: Any = connection.connection.driver_connection
                names = ",".join(relations())
                driver.execute("select set_config('teledepth.relations', %s, true)", [names])
                driver.execute(sql.schema_text())
                driver.execute("delete from sql_version")
                driver.execute("insert into sql_version values (%s)", [sql.digest()])
    except (ProgrammingError, psycopg.ProgrammingError) as error:
        reason = str(getattr(error, "orig", error)).splitlines()[0]
        raise TeledepthError(f"Cannot set up teledepth's tables and views: {reason}.") from error
