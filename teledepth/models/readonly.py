"""Running a user's query so that it cannot write."""

from typing import Any

import psycopg
from pydantic import SecretStr

from teledepth.errors import UsageError
from teledepth.models.connection import connect


def run_query(url: SecretStr, query: str, as_text: bool = False) -> tuple[list[str], list[Any]]:
    """The names of the columns, and the rows. `as_text` gives values as PostgreSQL spells them."""
    with connect(url) as connection:
        connection.read_only = True
        try:
            # A prepared statement is a single one, so it cannot end the read-only transaction.
            cursor = connection.execute(query.encode(), prepare=True)
        except psycopg.errors.ReadOnlySqlTransaction:
            raise UsageError("This command is read-only, and the query would write.") from None
        except psycopg.OperationalError:
            raise
        except psycopg.Error as error:
            raise UsageError(str(error).strip()) from None
        if cursor.description is None or (result := cursor.pgresult) is None:
            raise UsageError("That is not a query: it gives no rows.")
        columns = [column.name for column in cursor.description]
        if not as_text:
            return columns, cursor.fetchall()
        cells = (
            (result.get_value(r, c) for c in range(len(columns))) for r in range(result.ntuples)
        )
        return columns, [[cell if cell is None else cell.decode() for cell in row] for row in cells]
