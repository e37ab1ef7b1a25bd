"""`teledepth sql`."""

import sys
from typing import Annotated

import typer

from teledepth.cli.output import print_table


def sql(
    query: Annotated[
        str, typer.Argument(help="One SQL query, or - to read it from standard input.")
    ],
    csv: Annotated[bool, typer.Option("--csv", help="Print nothing but CSV.")] = False,
) -> None:
    """Run a read-only query."""
    from teledepth.models.connection import database_url
    from teledepth.models.readonly import run_query
    from teledepth.settings import Settings

    with database_url(Settings()) as url:
        columns, rows = run_query(url, sys.stdin.read() if query == "-" else query, as_text=csv)
    if csv:
        import csv as writer

        writer.writer(sys.stdout, lineterminator="\n").writerows([columns, *rows])
    else:
        print_table(columns, rows)
        print(f"({len(rows)} row{'' if len(rows) == 1 else 's'})")
